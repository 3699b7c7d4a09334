"""Plans a plant whose steps can fail: a dispatch list, the timetable that it gives if nothing does, and the odds."""

import math
from dataclasses import replace
from itertools import chain

import numpy as np

from scheduler.lagrange.methods import SLBLR
from scheduler.pacing.budget import SLICE, Task
from scheduler.planning.odds import ODDS_RUNS, Trial, dispatch_lines
from scheduler.planning.result import Odds, Plan
from scheduler.planning.running import Figures
from scheduler.planning.session import Session
from scheduler.planning.verdict import capacity_prices, checked, stated_bound
from scheduler.solve.floor.bounding import FEWEST_SWEEPS, Bounding
from scheduler.solve.floor.conforming import Conformer, Story
from scheduler.solve.floor.contest import Standings, contest
from scheduler.solve.floor.lists import changed, loosened, pinned_list, readings, safest_list
from scheduler.solve.floor.shop import Shop
from scheduler.solve.floor.simulator import Simulator
from scheduler.solve.floor.tuning import Tuning
from scheduler.solve.problem import Records, Timetable, best_of
from scheduler.solve.tidying import tidy

# Shares of the time that is left at each stage.
BLIND = 0.08
BLIND_WITH_CHANGEOVERS = 0.25  # the prices know nothing of campaigns, so the list takes them from the blind plan
BLIND_FOR_HARD_RULES = 0.5  # more, if no timetable that keeps them has turned up
FIRST_PRICES = 0.55  # at most: on a big plant they do more than the tuning can, and a small one needs far less
FIRST_PRICES_WITH_CHANGEOVERS = 0.08
LATER_PRICES = 0.3  # of one worker, while the others tune
HEAT = 0.12  # for each of two lists, to see which is worth tuning
# Shares of all the time.
CONTEST = 0.005
CONFORMING = 0.01  # for each of three lists, where there are hard rules
ODDS = 0.03, 0.1  # the more on a plant too big for FAIR_ODDS_RUNS in less

LONGEST_PLANNED = 60  # seconds; a longer run needs no more time for contests and odds than this one
FAIR_ODDS_RUNS = 1000  # from which a chance of 90% is known to a point
FEWEST_ODDS_SLICES = 10  # even after Ctrl-C
SECONDS_TO_CONCLUDE = 0.1, 1.2e-4  # beside the shares above: in any case, and per operation


def plan_for_failures(session: Session) -> Plan:
    search = _Search(session)
    lists = search.first_lists()
    story = search.best_story([search.tuned(lists), lists[0]] if session.options.polish else lists[::-1])
    return plan_with_odds(session, search.shop, story, search.odds(story.lines), search.bounding, search.impossible)


def plan_with_odds(
    session: Session, shop: Shop, story: Story, odds: Odds, bounding: Bounding, impossible: bool
) -> Plan:
    """`impossible` says that no timetable keeps the hard rules, and that this is proven."""
    bound = stated_bound(bounding.bound, odds)
    session.sample(bounding.steering, bound, odds.expected_cost)
    return session.conclude(
        **checked(session.plant, session.compiled, story.timetable, math.inf if impossible else bound),
        dispatch=dispatch_lines(shop, story.lines),
        odds=odds,
        prices=capacity_prices(session.plant, bounding.compiled, bounding.prices or bounding.saved_prices),
    )


def slices_for(session: Session, share: float) -> int:
    """How many slices of simulation this share of all the time holds."""
    return 1 + int(share * min(session.budget.total, LONGEST_PLANNED) / SLICE)


class _Search:
    """Begins with the blind plan: the best that the floor can make of a timetable that ignores failures."""

    def __init__(self, session: Session) -> None:
        self._session, self._budget = session, session.budget
        self.shop = shop = Shop(session.plant)
        self.bounding = Bounding(shop, session.method or SLBLR)
        self._simulator, self._dice = Simulator(shop), np.random.default_rng([session.options.seed, 0, 1])
        fair = 2 * FAIR_ODDS_RUNS // self._simulator.usual_runs_per_slice  # the blind plan is run as often
        self._odds_slices = min(max(slices_for(session, ODDS[0]), fair), slices_for(session, ODDS[1]))
        self._pace = SLICE  # seconds that a slice of simulation really takes, with whatever else the computer is doing
        self._pricing: Task = iter(())
        timetable, self.impossible = _blind_timetable(session)
        self._conformer = Conformer(shop, session.compiled.problem, timetable, slices_for(session, CONFORMING))
        self._pinned = pinned_list(shop, session.compiled.problem, timetable)
        stories = [self._conformer.stories(lines, repair=False)[0] for lines in readings(shop, self._pinned)]
        costs = self._contest([story.lines for story in stories]).cost
        self._blind, self._blind_ends = stories[int(costs.argmin())], math.isfinite(costs.min())
        self._cost = float(costs.min())  # the least mean so far, for the progress line

    def first_lists(self) -> list[Records]:
        """The best list that the blind plan or the prices give, and one that leaves the floor all its freedom."""
        shop = self.shop
        lists = [*readings(shop, self._pinned), changed(self._pinned, not_before=0, place=safest_list(shop)["place"])]
        standings = self._contest(lists)
        best = int(standings.score.argmin())
        if self._session.method and math.isfinite(standings.score[best]):
            self._price(standings.last_end[best], standings.cost[best])
        if (starts := self.bounding.starts()) is not None:
            holds = starts * (starts > shop.problem.operations["head"])
            lists = [lists[best], *readings(shop, changed(lists[best], rank=starts, not_before=holds))]
            standings = self._contest(lists)
            best = int(standings.score.argmin())
        self._cost = self.bounding.ceiling = min(self._cost, standings.cost[best])
        free = changed(loosened(shop, lists[best], everywhere=True), not_before=0)
        return [lists[best]] if np.array_equal(free, lists[best]) else [lists[best], free]

    def tuned(self, lists: list[Records]) -> Records:
        """A list that starts worse may end better, so each is tuned a little before one is chosen."""
        if len(lists) > 1:
            lists = [self._tune(lines, HEAT, iter(())) for lines in lists]
            lists = [lists[int(self._contest(lists).score.argmin())]]
        return self._tune(lists[0], 1.0, self._pricing)

    def best_story(self, lists: list[Records]) -> Story:
        """The last of the lists must be one whose runs end."""
        # Of two lists that do equally well, the one that leaves no machine idle on purpose comes first.
        lists = [changed(lists[0], not_before=0), *lists] if lists[0]["not_before"].any() else lists
        stories = [*(story for lines in lists for story in self._conformer.stories(lines)), self._blind]
        excess = np.array([story.timetable.excess for story in stories])
        score, cost, _ = self._contest([story.lines for story in stories], 2)
        # Better odds for the hard rules do not excuse a plan that costs more than the blind one.
        best = np.lexsort((score, cost > cost[-1], excess))[0]
        if np.isinf(score[best]):  # the timetable needs a machine on which an order hardly ever gets through
            return Story(lists[-1], stories[best].timetable)
        return stories[best]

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
        self._pricing = self.bounding.task(horizon, cost, part.total)
        self._session.run(
            [self._pricing], part, self._figures, lambda: polish and self.bounding.sweeps >= FEWEST_SWEEPS
        )

    def _tune(self, lines: Records, share: float, first: Task) -> Records:
        """One worker sees to `first` before it joins in."""
        session, budget = self._session, self._budget
        if self._cost == 0 and not self._conformer.has_rules:
            session.stopped_by = "gap"
            return lines
        if session.options.iterations is None:
            kept = self._pace * (
                self._odds_slices + slices_for(session, 2 * CONTEST + 3 * CONFORMING * self._conformer.has_rules)
            )
            kept += SECONDS_TO_CONCLUDE[0] + SECONDS_TO_CONCLUDE[1] * len(lines)
            seconds = min(budget.left() - kept, session.patience)
            session.stopped_by = "stall" if seconds == session.patience else "limit"
            share *= seconds / max(budget.left(), SLICE)
        if share <= 0 or session.watch.stop.is_set():
            return lines
        tuning = Tuning(self.shop, lines, int(self._dice.integers(1 << 62)))
        part = budget.part(share)
        tasks = [tuning.task(part, worker) for worker in range(session.workers)]
        tasks[0] = chain(part.limited(first, LATER_PRICES * part.total), tasks[0])

        def figures() -> Figures:
            self._cost = min(self._cost, tuning.cost)
            return self._figures()

        session.run(tasks, part, figures)
        return tuning.result()

    def _figures(self) -> Figures:
        return self.bounding.steering, self.bounding.bound, max(self._cost, self.bounding.bound)

    def _contest(self, lists: list[Records], length: int = 1) -> Standings:
        slices = 1 if self._session.watch.stop.is_set() else slices_for(self._session, length * CONTEST)
        began = self._session.seconds()
        standings = contest(self._simulator, lists, self._dice, slices)
        self._pace = max(SLICE, (self._pace + (self._session.seconds() - began) / slices) / 2)
        return standings


def _blind_timetable(session: Session) -> tuple[Timetable, bool]:
    """And whether it is proven that no timetable keeps the hard rules."""
    p = session.compiled.problem
    hub = session.search(session.budget.part(BLIND_WITH_CHANGEOVERS if len(p.changeovers) > 1 else BLIND), shown=False)
    best = hub.best
    if best.excess and math.isfinite(hub.bound):
        hub = session.search(session.budget.part(BLIND_FOR_HARD_RULES), shown=False)
        best = best_of(best, hub.best)
    session.stopped_by = "limit"
    return tidy(p, best, search=False), bool(best.excess) and math.isinf(hub.bound)
