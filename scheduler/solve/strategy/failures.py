"""Plans a plant whose steps can fail: a dispatch list, the timetable that it gives if nothing does, and the odds."""

import math
from dataclasses import replace
from itertools import chain

import numpy as np

from scheduler.lagrange.methods import SLBLR
from scheduler.pacing.budget import SLICE, Task
from scheduler.plant.odds import Odds
from scheduler.runtime.run import Figures
from scheduler.solve.model.problem import Records, Timetable, best_of
from scheduler.solve.stochastic.bound import FEWEST_SWEEPS, ExpectedCostBound
from scheduler.solve.stochastic.comparison import ListMeans, compare_lists
from scheduler.solve.stochastic.list_fitting import Candidate, ListFitter
from scheduler.solve.stochastic.lists import changed, literal_list, loosened, readings, safest_list
from scheduler.solve.stochastic.odds import ODDS_RUNS, Trial, dispatch_lines
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.simulator import Simulator
from scheduler.solve.stochastic.tuning import Tuning
from scheduler.solve.strategy.session import Session, Solution

# Shares of the time that is left at each stage.
BLIND = 0.08
BLIND_WITH_CHANGEOVERS = 0.25  # the prices know nothing of campaigns, so the list takes them from the blind plan
BLIND_FOR_HARD_RULES = 0.5  # more, if no timetable that keeps them has turned up
FIRST_PRICES = 0.55  # at most: on a big plant they do more than the tuning can, and a small one needs far less
FIRST_PRICES_WITH_CHANGEOVERS = 0.08
LATER_PRICES = 0.3  # of one worker, while the others tune
HEAT = 0.12  # for each of two lists, to see which is worth tuning
# Shares of all the time.
COMPARING = 0.005
FITTING = 0.01  # for each of three lists, where there are hard rules
ODDS = 0.03, 0.1  # the more on a plant too big for FAIR_ODDS_RUNS in less

LONGEST_PLANNED = 60  # seconds; a longer run needs no more time for comparisons and odds than this one
FAIR_ODDS_RUNS = 1000  # from which a chance of 90% is known to a point
FEWEST_ODDS_SLICES = 10  # even after Ctrl-C
SECONDS_TO_CONCLUDE = 0.1, 1.2e-4  # beside the shares above: in any case, and per operation


def plan_for_failures(session: Session) -> Solution:
    search = _Search(session)
    lists = search.first_lists()
    candidate = search.best_candidate([search.tuned(lists), lists[0]] if session.options.polish else lists[::-1])
    return plan_with_odds(
        session, search.shop, candidate, search.odds(candidate.lines), search.proof, search.impossible
    )


def plan_with_odds(
    session: Session, shop: Shop, candidate: Candidate, odds: Odds, proof: ExpectedCostBound, impossible: bool
) -> Solution:
    """`impossible` says that no timetable keeps the hard rules, and that this is proven."""
    bound = stated_bound(proof.bound, odds)
    session.sample(proof.steering, bound, odds.expected_cost)
    prices, lines = (
        proof.compiled.named_prices(proof.prices or proof.saved_prices),
        dispatch_lines(shop, candidate.lines),
    )
    return session.conclude(
        candidate.timetable, math.inf if impossible else bound, dispatch=lines, odds=odds, prices=prices
    )


def stated_bound(proven: float, odds: Odds) -> float:
    """A mean of runs can meet the bound by luck, which proves nothing. So the gap is never less than the mean's error.

    A mean below the proven bound is off by that much at least, even if the runs were too few to differ.
    """
    error = max(odds.standard_error, proven - odds.expected_cost)
    return max(0.0, min(proven, odds.expected_cost - error))


def slices_for(session: Session, share: float) -> int:
    """How many slices of simulation this share of all the time holds."""
    return 1 + int(share * min(session.budget.total, LONGEST_PLANNED) / SLICE)


class _Search:
    """Begins with the blind plan: the best that the floor can make of a timetable that ignores failures."""

    def __init__(self, session: Session) -> None:
        self._session, self._budget = session, session.budget
        self.shop = shop = Shop(session.plant)
        self.proof = ExpectedCostBound(shop, session.method or SLBLR)
        self._simulator, self._random = Simulator(shop), np.random.default_rng([session.options.seed, 0, 1])
        fair = 2 * FAIR_ODDS_RUNS // self._simulator.usual_runs_per_slice  # the blind plan is run as often
        self._odds_slices = min(max(slices_for(session, ODDS[0]), fair), slices_for(session, ODDS[1]))
        self._pace = SLICE  # seconds that a slice of simulation really takes, with whatever else the computer is doing
        self._pricing: Task = iter(())
        timetable, self.impossible = _blind_timetable(session)
        self._fitter = ListFitter(shop, session.compiled.problem, timetable, slices_for(session, FITTING))
        self._literal = literal_list(shop, session.compiled.problem, timetable)
        candidates = [self._fitter.candidates(lines, repair=False)[0] for lines in readings(shop, self._literal)]
        costs = self._compare_lists([candidate.lines for candidate in candidates]).cost
        self._blind, self._blind_ends = candidates[int(costs.argmin())], math.isfinite(costs.min())
        self._cost = float(costs.min())  # the least mean so far, for the progress line

    def first_lists(self) -> list[Records]:
        """The best list that the blind plan or the prices give, and one that leaves the floor all its freedom."""
        shop = self.shop
        lists = [*readings(shop, self._literal), changed(self._literal, not_before=0, place=safest_list(shop)["place"])]
        means = self._compare_lists(lists)
        best = int(means.score.argmin())
        if self._session.method and math.isfinite(means.score[best]):
            self._price(means.last_end[best], means.cost[best])
        if (starts := self.proof.starts()) is not None:
            holds = starts * (starts > shop.problem.operations["head"])
            lists = [lists[best], *readings(shop, changed(lists[best], rank=starts, not_before=holds))]
            means = self._compare_lists(lists)
            best = int(means.score.argmin())
        self._cost = self.proof.ceiling = min(self._cost, means.cost[best])
        free = changed(loosened(shop, lists[best], everywhere=True), not_before=0)
        return [lists[best]] if np.array_equal(free, lists[best]) else [lists[best], free]

    def tuned(self, lists: list[Records]) -> Records:
        """A list that starts worse may end better, so each is tuned a little before one is chosen."""
        if len(lists) > 1:
            lists = [self._tune(lines, HEAT, iter(())) for lines in lists]
            lists = [lists[int(self._compare_lists(lists).score.argmin())]]
        return self._tune(lists[0], 1.0, self._pricing)

    def best_candidate(self, lists: list[Records]) -> Candidate:
        """The last of the lists must be one whose runs end."""
        # Of two lists that do equally well, the one that leaves no machine idle on purpose comes first.
        lists = [changed(lists[0], not_before=0), *lists] if lists[0]["not_before"].any() else lists
        candidates = [*(candidate for lines in lists for candidate in self._fitter.candidates(lines)), self._blind]
        excess = np.array([candidate.timetable.excess for candidate in candidates])
        score, cost, _ = self._compare_lists([candidate.lines for candidate in candidates], 2)
        # Better odds for the hard rules do not excuse a plan that costs more than the blind one.
        best = np.lexsort((score, cost > cost[-1], excess))[0]
        if np.isinf(score[best]):  # the timetable needs a machine on which an order hardly ever gets through
            return Candidate(lists[-1], candidates[best].timetable)
        return candidates[best]

    def odds(self, lines: Records) -> Odds:
        session = self._session
        trial, blind = (Trial(self.shop, one, session.options.seed) for one in (lines, self._blind.lines))
        slices, spare = 0, SECONDS_TO_CONCLUDE[1] * len(lines)
        while trial.runs < ODDS_RUNS:
            late = self._budget.left() <= spare if session.options.iterations is None else slices > self._odds_slices
            late = late or self._budget.spent() or session.watch.stop.is_set()
            if late and slices >= FEWEST_ODDS_SLICES and trial.runs > 1:
                break
            trial.extend(ODDS_RUNS)
            slices += 1
            while self._blind_ends and blind.runs < trial.runs:
                blind.extend(trial.runs)
                slices += 1
        return replace(trial.odds(), blind_cost=blind.mean_cost() if self._blind_ends else None)

    def _price(self, horizon: float, cost: float) -> None:
        """Until the starts are worth using. The bound goes on rising during the tuning, if there is one."""
        polish = self._session.options.polish
        share = FIRST_PRICES_WITH_CHANGEOVERS if len(self.shop.problem.changeovers) > 1 else FIRST_PRICES
        part = self._budget.part(share if polish else 0.8)
        self._pricing = self.proof.task(horizon, cost, part.total)
        self._session.run([self._pricing], part, self._figures, lambda: polish and self.proof.sweeps >= FEWEST_SWEEPS)

    def _tune(self, lines: Records, share: float, first: Task) -> Records:
        """One worker sees to `first` before it joins in."""
        session, budget = self._session, self._budget
        if self._cost == 0 and not self._fitter.has_rules:
            session.stopped_by = "gap"
            return lines
        if session.options.iterations is None:
            kept = self._pace * (
                self._odds_slices + slices_for(session, 2 * COMPARING + 3 * FITTING * self._fitter.has_rules)
            )
            kept += SECONDS_TO_CONCLUDE[0] + SECONDS_TO_CONCLUDE[1] * len(lines)
            seconds = min(budget.left() - kept, session.patience)
            session.stopped_by = "stall" if seconds == session.patience else "limit"
            share *= seconds / max(budget.left(), SLICE)
        if share <= 0 or session.watch.stop.is_set():
            return lines
        tuning = Tuning(self.shop, lines, int(self._random.integers(1 << 62)))
        part = budget.part(share)
        tasks = [tuning.task(part, worker) for worker in range(session.workers)]
        tasks[0] = chain(part.limited(first, LATER_PRICES * part.total), tasks[0])

        def figures() -> Figures:
            self._cost = min(self._cost, tuning.cost)
            return self._figures()

        session.run(tasks, part, figures)
        return tuning.result()

    def _figures(self) -> Figures:
        return self.proof.steering, self.proof.bound, max(self._cost, self.proof.bound)

    def _compare_lists(self, lists: list[Records], length: int = 1) -> ListMeans:
        slices = 1 if self._session.watch.stop.is_set() else slices_for(self._session, length * COMPARING)
        began = self._session.seconds()
        means = compare_lists(self._simulator, lists, self._random, slices)
        self._pace = max(SLICE, (self._pace + (self._session.seconds() - began) / slices) / 2)
        return means


def _blind_timetable(session: Session) -> tuple[Timetable, bool]:
    """And whether it is proven that no timetable keeps the hard rules."""
    share = BLIND_WITH_CHANGEOVERS if len(session.compiled.problem.changeovers) > 1 else BLIND
    incumbent = session.search(session.budget.part(share), shown=False).incumbent
    best = incumbent.best
    if best.excess and math.isfinite(incumbent.bound):
        incumbent = session.search(session.budget.part(BLIND_FOR_HARD_RULES), shown=False).incumbent
        best = best_of(best, incumbent.best)
    session.stopped_by = "limit"
    return best, bool(best.excess) and math.isinf(incumbent.bound)
