"""The search for a timetable that is good and close to an old one: it lowers the cost plus the move costs."""

import math

import numpy as np

from scheduler.solve.budget import Budget, Task
from scheduler.solve.first_plans import first_plans
from scheduler.solve.hub import Hub
from scheduler.solve.insertion import Inserter
from scheduler.solve.negotiation import Negotiator, Terms
from scheduler.solve.polish import Polisher
from scheduler.solve.problem import Problem, Timetable
from scheduler.solve.recipes import Cookbook
from scheduler.solve.repair import Repairer
from scheduler.solve.search import Approach, search_tasks

MOST_INSERTED = 3  # new orders that are fitted in one by one; more are left to the search
FIRST_ROUND = 0.03  # seconds for 100 operations
GROWTH = 1.2  # from one round to the next
HEAT = 0.1  # of a typical decision's cost, at the start of a polish
COOLING = 0.1


class Reviser:
    """`modest` is the old plan with the least done to it, and `hub.best` the best so far.

    A new order that can be on time without delaying another is held to that in `hub.problem`, by a deadline.
    """

    def __init__(self, p: Problem, budget: Budget) -> None:
        inserter, fittings = Inserter(p), []
        gentle = inserter.behind
        p = p._replace(orders=p.orders.copy())
        for index in inserter.new_orders.tolist() if len(inserter.new_orders) <= MOST_INSERTED else ():
            order = p.orders[index]
            due = math.floor(order["due"] + 0.5) if order["late_rate"] > 0 else order["deadline"]
            if gentle.end[order["last"]] > min(due, order["deadline"]):
                gentle = inserter.without_delay(gentle, index)
            if gentle.end[order["last"]] <= due:
                order["deadline"] = min(due, order["deadline"])
            fittings.append(inserter.first(gentle, index))
        repairer = Repairer(p)
        self.firsts = [repairer.timed(one.option, one.start, one.end) for one in (gentle, *fittings)]
        self.modest = self.firsts[0]
        self.hub = Hub(p, budget, min(*self.firsts, *first_plans(p, repairer), key=lambda timetable: timetable.rank))
        self._offers: list[Timetable] = []

    def consider(self, timetable: Timetable) -> None:
        """Have a worker bring a timetable that ignores the old plan as close to it as pays."""
        self._offers.append(timetable)

    def task(self, approach: Approach, worker: int) -> Task:
        """Until the time is up."""
        hub, p, seed = self.hub, self.hub.problem, (approach.seed, worker, 3)
        rng, repairer = np.random.default_rng(seed), Repairer(p)
        polisher, negotiator = Polisher(hub, repairer, *seed, 1), Negotiator(hub, repairer, *seed, 2)
        seconds, rounds = FIRST_ROUND * len(p.operations) / 100, 0
        while hub.budget.left() > 0:
            start, heat = hub.best, HEAT * math.exp(rng.normal(0, 0.7))
            length = min(seconds, hub.budget.left() / 2)
            if worker == 0 and self._offers:
                start = repairer.timed(*self._offers.pop()[:3])
                hub.offer(start)
            elif approach.prices and (rounds % 2 or not approach.polish):
                yield from negotiator.task(length, _terms(p, rng), hub.best)
                start, heat, length = negotiator.result, heat / 2, length / 2
            elif not approach.polish:
                return
            if approach.polish:
                yield from polisher.sequences(start, length, heat, COOLING * heat)
            seconds, rounds = GROWTH * seconds, rounds + 1
            yield


def _terms(p: Problem, rng: np.random.Generator) -> Terms:
    """Less mild than from cold: the orders start from places that nearly fit together."""
    terms = Cookbook(p, prices=True, polish=False).choose(rng).terms
    return terms._replace(mild=terms.mild * (terms.harsh / terms.mild) ** rng.uniform(0, 0.7))


def proving(hub: Hub, approach: Approach) -> Task:
    """The ordinary search's work on the prices and the bound, for as long as the hub's own budget lasts."""
    # Of two workers, the first sees to the bound before anything else.
    for _ in search_tasks(hub, approach._replace(workers=2))[0]:
        hub.budget.note_slice()
        yield
        if hub.budget.spent() or hub.closed:
            return
