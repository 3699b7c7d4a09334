"""The search for a timetable that is good and close to an old one: it lowers the cost plus the move costs."""

import math
from itertools import count

import numpy as np

from scheduler.pacing.budget import SLICE, Budget, Task
from scheduler.solve.construct.first_plans import first_plans
from scheduler.solve.construct.insertion import Inserter
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.improve.local_search import LocalSearch
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import NEVER, Problem, Timetable, best_of
from scheduler.solve.model.scales import Scales
from scheduler.solve.relax.augmented.search import AugmentedSearch
from scheduler.solve.strategy.table import mix_for
from scheduler.solve.strategy.worker import Approach

MOST_INSERTED = 3  # new orders that are fitted in one by one; more are left to the search
FIRST_ROUND = 0.08  # seconds for 100 operations
FEWEST_ROUNDS = 6
GROWTH = 1.15  # from one round to the next
EXPLORING = 0.7  # of the time
FIRMNESS = 1.0, 4.0  # factors on the move cost
FIRM_SHARE = 0.15, 0.8  # of the rounds, while the lax best is within the allowance, and once it is not
FIRMEST = 0.7  # start of the augmented Lagrangian's penalty, as a share of its way
CHAIN = 10  # moves
LEAST_HEAT, MOST_HEAT = 0.2, 2.0
COOLING = 0.3  # of the heat, by the end of a polish


class RevisionSearch:
    """`firsts` are the ways to start, from the one with the least done to the old plan. `incumbent.best` is the best.

    A new order that can be on time without delaying another is held to that in `incumbent.problem`, by a deadline.
    """

    def __init__(self, p: Problem, budget: Budget) -> None:
        inserter, fittings = Inserter(p), []
        gentle = inserter.behind
        p = p._replace(orders=p.orders.copy())
        for index in inserter.new_orders.tolist() if len(inserter.new_orders) <= MOST_INSERTED else ():
            order = p.orders[index]
            due = math.floor(order["due"] + 0.5) if order["late_rate"] > 0 else order["deadline"]
            if gentle.timetable.end[order["last"]] > min(due, order["deadline"]):
                gentle = inserter.without_delay(gentle, index)
            if gentle.timetable.end[order["last"]] <= due:
                order["deadline"] = min(due, order["deadline"])
            else:
                fittings.append(inserter.bumping(gentle, index))
            fittings.append(inserter.first(gentle, index))
        repairer = Repairer(p)
        self.firsts = [repairer.timed(one.timetable) for one in (gentle, *fittings)]
        self.incumbent = Incumbent(p, budget, best_of(*self.firsts, *first_plans(p, repairer)))
        # The way to a cheaper plan leads through plans with too many moves, and the fewest moves are found only by
        # overrating them. So the best timetables are kept for a lax and a firm move cost, with no surcharge.
        problems = (p._replace(move_cost=factor * p.move_cost, move_allowance=NEVER) for factor in FIRMNESS)
        self._lax, self._firm = (Incumbent(one, budget, Repairer(one).timed(self.incumbent.best)) for one in problems)
        self._offers: list[Timetable] = []

    def consider(self, timetable: Timetable) -> None:
        """Have a worker bring a timetable that ignores the old plan as close to it as pays."""
        self.incumbent.offer(Repairer(self.incumbent.problem).timed(timetable))
        self._offers.append(timetable)

    def task(self, approach: Approach, worker: int) -> Task:
        """Until the time is up."""
        incumbent, p, budget = self.incumbent, self.incumbent.problem, self.incumbent.budget
        rng, settings = np.random.default_rng(seed := (approach.seed, worker, 3)), mix_for(p, approach).settings
        true, lax, firm = (_Tools(one, *seed, number) for number, one in enumerate((incumbent, self._lax, self._firm)))
        seconds = min(FIRST_ROUND * len(p.operations) / 100, budget.total / FEWEST_ROUNDS)
        for turn in count(worker):
            length, by_prices = min(seconds, budget.left() / 1.25), turn % 2 or not approach.polish
            # Whatever has more moves than the allowance must lose them before it is of use.
            crowded = lax.incumbent.best.disruption > lax.incumbent.problem.move_cost * p.move_allowance
            tools = firm if rng.random() < FIRM_SHARE[crowded] else lax
            start = lax.incumbent.best if rng.random() < 0.5 else tools.incumbent.best
            if self._offers and worker == 0:
                start, by_prices = self._offers.pop(), False
            elif budget.now() < EXPLORING * budget.total:
                # What is given up for a new order is decided early in a round, so many rounds begin anew.
                start = self.firsts[rng.integers(len(self.firsts))] if turn > 1 and rng.random() < 0.5 else start
            elif crowded and rng.random() < 0.5:
                tools, start = true, incumbent.best
            tools.incumbent.prices = incumbent.prices
            heat = usual_heat(tools.incumbent.problem, length) * math.exp(rng.normal(0, 0.3))
            if approach.prices and by_prices:
                yield from tools.augmented.task(length / 2, settings.firmer(rng.uniform(0, FIRMEST)), start)
                start, length = tools.augmented.result, length / 2
            if approach.polish:
                yield from tools.local_search.sequences(start, length, heat, COOLING * heat)
                yield from tools.local_search.sequences(
                    tools.local_search.result, length / 4, COOLING * heat, COOLING**3 * heat
                )
                start = tools.local_search.result
            for each in (true, lax, firm):
                each.incumbent.offer(each.repairer.timed(start))
            if budget.left() <= 0 or not (approach.prices or approach.polish):
                return
            seconds *= GROWTH
            yield


class _Tools:
    def __init__(self, incumbent: Incumbent, *seed: int) -> None:
        self.incumbent, self.repairer = incumbent, Repairer(incumbent.problem)
        self.local_search = LocalSearch(incumbent, self.repairer, *seed, 1)
        self.augmented = AugmentedSearch(incumbent, self.repairer, *seed, 2)


def usual_heat(p: Problem, seconds: float) -> float:
    """For the start of a polish, in typical costs. It must be able to take a change that moves a chain of steps, but
    should not stir up more than there is time to put back."""
    heat = min(MOST_HEAT, max(LEAST_HEAT, CHAIN * p.move_cost / Scales.of(p).cost))
    return heat * min(1.0, max(seconds, SLICE) / (FIRST_ROUND * len(p.operations) / 100))
