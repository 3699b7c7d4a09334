"""Who does what, and when, in the search for a plant where nothing fails."""

import threading
from itertools import chain, count, takewhile
from typing import NamedTuple

import numpy as np

from scheduler.lagrange.methods import SLBLR, Method
from scheduler.pacing.budget import Budget, Task
from scheduler.solve.alone import Alone
from scheduler.solve.elite import Elite
from scheduler.solve.first_plans import first_plans
from scheduler.solve.hub import Hub
from scheduler.solve.negotiation import Negotiator, Terms
from scheduler.solve.overload import deadlines_as_due_dates, seek_overload
from scheduler.solve.pricing import Pricing
from scheduler.solve.problem import NEVER, Problem, best_of
from scheduler.solve.recipes import Cookbook, has_campaigns
from scheduler.solve.repair import Repairer
from scheduler.solve.rolling import Roller
from scheduler.solve.rounds import Rounds
from scheduler.solve.rule_search import RuleSearch, Settings
from scheduler.solve.units import unit_task, units_matter
from scheduler.solve.vast import Vast, is_vast

# Shares of the budget.
PRICES = 0.15  # at most, before the negotiations begin
MORE_PRICES = 0.2  # of one worker, to raise the bound further
GLANCE = 0.02  # at job prices, where the units will give the better bound
BEFORE_RESCUE, RESCUE = 0.2, 0.7  # for deadlines that are still broken by then; the second is of the time left
LONG_RULE, LONG_WINDOWS = 0.15, 0.88  # where the horizon is long: when the tuning ends, and when the windows do
VAST_MAKING = 0.45  # on a vast plant, before the polish

LONG = 1400  # operations, from which on a negotiation amid changeovers settles too slowly
ROUGH = Terms(mild=0.8, harsh=1.2, floor=1, step=0.4, slack=1, decay=0.05, drift=0.3, fineness=4, reach=5)


class Approach(NamedTuple):
    method: Method | None = SLBLR  # None: do without prices
    decomposition: str = "auto"
    polish: bool = True
    workers: int = 1
    seed: int = 1

    @property
    def prices(self) -> bool:
        return self.method is not None


def open_hub(p: Problem, budget: Budget) -> Hub:
    """A hub that already holds a timetable and a bound."""
    hub = Hub(p, budget, best_of(*first_plans(p, Repairer(p))))
    alone = Alone.of(p)
    hub.raise_bound(alone.bound if alone.possible(p) else float("inf"), "jobs")
    return hub


class Search:
    """Each worker runs its own `work`. `priced` says that the hub has the prices that the others wait for."""

    def __init__(self, hub: Hub, approach: Approach) -> None:
        self.hub, self.approach, self._budget, p = hub, approach, hub.budget, hub.problem
        auto = approach.decomposition == "auto"
        self._vast = Vast(hub, approach.prices, approach.seed) if is_vast(p) else None
        units = approach.decomposition == "units" or (auto and not self._vast and units_matter(p))
        self._by_units = approach.prices and units
        self._by_jobs = approach.prices and approach.decomposition != "units"
        self._long = has_campaigns(p) and len(p.operations) > max(LONG, len(p.orders))
        self._cookbook, self._elite = Cookbook(p, approach.prices, approach.polish), Elite()
        hub.proven_by = "units" if self._by_units else "jobs"
        hub.method = approach.method or SLBLR
        self.priced = not (approach.prices if self._long else self._by_jobs)
        self.proving = approach.prices  # until the first worker has done with the bound
        self._settings: Settings | None = None
        self._for_deadlines: Search | None = None
        self._lock = threading.Lock()

    def work(self, worker: int) -> Task:
        return self._work_vast(self._vast, worker) if self._vast else self._work(worker)

    def _work(self, worker: int) -> Task:
        approach = self.approach
        rounds = Rounds(self.hub, self._cookbook, self._elite, approach.polish, approach.seed, worker)
        if self._long:
            yield from self._plan_long(rounds.repairer, worker)
        elif worker == 0 and approach.prices:
            yield from self._prove(rounds)
            self.proving = False
        else:
            yield from self._begin(rounds, worker)
        task = rounds.task(making=not self._long)
        yield from takewhile(lambda _: self._budget.now() < self._seconds(BEFORE_RESCUE), task)
        yield from self._rescue(rounds.repairer, worker)
        yield from task

    def _work_vast(self, vast: Vast, worker: int) -> Task:
        approach, repairer = self.approach, Repairer(self.hub.problem)
        if worker == 0 and self._by_units:
            yield from self._budget.limited(unit_task(self.hub, approach.seed, False), self._seconds(GLANCE))
        until = self._seconds(VAST_MAKING if approach.polish else 1)
        yield from vast.make(repairer, worker, until, self._by_jobs and worker == 0, alone=approach.workers == 1)
        if worker == 0:
            self.priced, self.proving = True, False
        yield from self._rescue(repairer, worker)
        if approach.polish:
            yield from vast.polish(repairer, worker, worker / approach.workers % 1)

    def _rescue(self, repairer: Repairer, worker: int) -> Task:
        """Search with the deadlines as due dates and no other cost, until they are all met."""
        hub = self.hub
        if not (hub.best.excess and np.any(hub.problem.orders["deadline"] < NEVER)):
            return
        with self._lock:
            if self._for_deadlines is None:
                p = deadlines_as_due_dates(hub.problem)
                own = Hub(p, self._budget.part(RESCUE), Repairer(p).timed(*hub.best[:3]))
                method = self.approach.method and self.approach.method.bare
                self._for_deadlines = Search(own, self.approach._replace(method=method, decomposition="jobs"))
        own, offered = self._for_deadlines.hub, None
        for _ in self._for_deadlines.work(worker):
            own.budget.note_slice()
            if own.best is not offered:
                offered = own.best
                hub.offer(repairer.timed(*offered[:3]))
            if not hub.best.excess or own.closed or own.budget.spent():
                return
            yield

    def _seconds(self, share: float) -> float:
        return share * self._budget.total

    def _prove(self, rounds: Rounds) -> Task:
        """The coordinator's work. One worker alone takes a round in between, since good bounds need a good plan."""
        hub, budget, alone = self.hub, self._budget, self.approach.workers == 1
        if self._by_jobs:
            pricing = Pricing(hub, self._seconds(GLANCE if self._by_units else PRICES + MORE_PRICES))
            first = takewhile(lambda _: not pricing.usable, climb := pricing.climb())
            yield from budget.limited(first, self._seconds(GLANCE if self._by_units else PRICES))
            self.priced = True
            if alone:
                yield from rounds.make()
            if not self._by_units:
                yield from budget.limited(chain(climb, pricing.refine()), self._seconds(MORE_PRICES / (1 + alone)))
        if hub.best.excess:
            yield from budget.limited(seek_overload(hub), self._seconds(0.1))
        if self._by_units:
            task = unit_task(hub, self.approach.seed, self.approach.polish)
            yield from budget.limited(task, self._seconds(0.7 if alone else 1))
            # Where even a glance at job prices proved more than the units, they deserve their full time.
            if self._by_jobs and hub.proven_by == "jobs":
                again = Pricing(hub, seconds := self._seconds(MORE_PRICES / (1 + alone)))
                yield from budget.limited(chain(again.climb(), again.refine()), seconds)

    def _begin(self, rounds: Rounds, worker: int) -> Task:
        """While the first prices are on their way: tune the dispatching rule, and polish what there is."""
        hub, turns = self.hub, count()
        seconds = min(self._seconds(0.02), 0.0005 * len(hub.problem.operations))
        while (turn := next(turns)) == 0 or not (self.priced or self._budget.now() >= self._seconds(PRICES)):
            if turn and self.approach.polish:
                yield from rounds.polisher.sequences(hub.best, 2 * seconds, 0.1, 0.02)
            else:
                seed = (self.approach.seed, worker, turn)
                yield from RuleSearch(hub, rounds.repairer, Settings.first(hub), *seed).task(seconds)

    def _plan_long(self, repairer: Repairer, worker: int) -> Task:
        """With changeovers over a long horizon, a negotiation settles too slowly, but it does give the prices."""
        hub, approach, seed = self.hub, self.approach, (self.approach.seed, worker)
        rolling = approach.prices and approach.polish
        if approach.prices and worker == 0:
            negotiator = Negotiator(hub, repairer, *seed)
            if self._by_jobs:
                yield from self._budget.limited(Pricing(hub, self._seconds(GLANCE)).climb(), self._seconds(GLANCE))
            if self._by_units:
                yield from self._budget.limited(unit_task(hub, approach.seed, False), self._seconds(GLANCE))
            yield from negotiator.task(self._seconds(LONG_RULE - 2 * GLANCE), ROUGH)
            hub.prices, self.priced, self.proving = negotiator.prices, True, False
        if not rolling:
            search = RuleSearch(hub, repairer, Settings.first(hub), *seed)
            yield from search.task(self._seconds(0.7 if approach.polish else 1) - self._budget.now())
            return
        if worker > 0 or approach.workers == 1:
            search = RuleSearch(hub, repairer, Settings.first(hub), *seed)
            tuning = search.task_for_all_time(self._seconds(1 if worker else LONG_RULE))
            for _ in takewhile(lambda _: worker == 0 or not self.priced, tuning):
                self._settings = search.settings
                yield
        if self.priced and hub.prices:
            roller = Roller(hub, repairer, hub.prices, self._settings or Settings.first(hub), *seed)
            yield from roller.task(self._seconds(LONG_WINDOWS) - self._budget.now())
