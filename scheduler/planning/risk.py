"""Plans a plant whose steps can fail: a dispatch list, the timetable that it gives if nothing does, and the odds."""

import math
from dataclasses import replace
from itertools import chain

import numpy as np

from scheduler.planning.odds import Trial, dispatch_lines
from scheduler.planning.result import Odds, Plan
from scheduler.planning.session import Figures, Session
from scheduler.planning.verdict import capacity_prices, checked
from scheduler.solve.budget import SLICE, Task
from scheduler.solve.floor.bounding import FEWEST_SWEEPS, Bounding
from scheduler.solve.floor.conforming import Conformer, Story
from scheduler.solve.floor.lists import changed, contest, pinned_list, readings, safest_list
from scheduler.solve.floor.shop import Shop
from scheduler.solve.floor.simulator import Simulator, new_scenarios
from scheduler.solve.floor.tuning import Tuning
from scheduler.solve.problem import Records, Timetable
from scheduler.solve.tidying import tidy

# Shares of the time.
BLIND = 0.07
BLIND_WITH_CHANGEOVERS = 0.3  # the prices know nothing of campaigns, so the list takes them from the blind plan
BLIND_FOR_HARD_RULES = 0.5  # more, if no timetable that keeps them has turned up
FIRST_PRICES = 0.2
LATER_PRICES = 0.25  # of one worker
CONTEST = 0.005
ODDS = 0.035

ODDS_RUNS = 10_000
FEWEST_ODDS_SLICES = 10  # even after Ctrl-C
SECONDS_TO_CONCLUDE = 0.25, 4e-5  # beside the shares above: in any case, and per operation


def plan_for_failures(session: Session) -> Plan:
    search = _Search(session)
    blind = search.blind_story()
    lines = search.repaired()
    story = search.best_story([search.tuned(lines), lines] if session.options.polish else [lines], blind)
    odds = search.odds(story.lines, blind.lines)
    bounding = search.bounding
    bound = min(bounding.bound, odds.expected_cost)  # a mean of runs may fall below the true mean
    session.sample(bounding.steering, bound, odds.expected_cost)
    return session.conclude(
        **checked(session.plant, session.compiled, story.timetable, math.inf if search.impossible else bound),
        dispatch=dispatch_lines(search.shop, story.lines),
        odds=odds,
        prices=capacity_prices(session.plant, bounding.compiled, bounding.prices),
    )


class _Search:
    def __init__(self, session: Session) -> None:
        self._session, self._budget = session, session.budget
        self.shop = Shop(session.plant)
        self.bounding = Bounding(self.shop)
        self.impossible = False  # whether it is proven that no timetable keeps the hard rules
        self._simulator, self._dice = Simulator(self.shop), np.random.default_rng([session.options.seed, 0, 1])
        self._blind = self._blind_timetable()
        self._conformer = Conformer(self.shop, session.compiled.problem, self._blind)
        self._pinned = pinned_list(self.shop, session.compiled.problem, self._blind)
        self._pricing: Task = iter(())
        self._cost = math.inf  # the mean of the best list so far
        self._blind_ends = False  # whether the blind plan's runs end

    def blind_story(self) -> Story:
        """The best that the floor can make of a timetable that ignores failures."""
        stories = [self._conformer.stories(lines, repair=False)[0] for lines in readings(self.shop, self._pinned)]
        scores = self._scores([story.lines for story in stories], CONTEST)
        self._blind_ends = math.isfinite(scores.min())
        return stories[int(scores.argmin())]

    def repaired(self) -> Records:
        """The best list that the prices or the blind plan give as they stand."""
        shop, session = self.shop, self._session
        lists = [*readings(shop, self._pinned), changed(self._pinned, not_before=0, place=safest_list(shop)["place"])]
        best = lists[self._winner(lists)]
        runs = self._simulator.runs(best, new_scenarios(self._dice, min(200, self._simulator.runs_per_slice)))
        self._cost = float(runs.tallies["cost"].mean())
        if session.options.method == "none":
            return best
        horizon = float(np.quantile(runs.ends.max(axis=1), 0.5))
        self._pricing = self.bounding.task(horizon, self._cost, FIRST_PRICES * self._budget.total)

        def enough() -> bool:
            return session.options.polish and self.bounding.sweeps >= FEWEST_SWEEPS

        part = self._budget.part(FIRST_PRICES if session.options.polish else 0.8)
        session.run([self._pricing], part, self._figures, enough)
        if (starts := self.bounding.starts()) is None:
            return best
        priced = changed(best, rank=starts, not_before=starts * (starts > shop.problem.operations["head"]))
        lists = [best, *readings(shop, priced)]
        return lists[self._winner(lists)]

    def tuned(self, lines: Records) -> Records:
        session, budget = self._session, self._budget
        operations = len(self.shop.problem.operations)
        kept = (ODDS + 2 * CONTEST) * budget.total + SECONDS_TO_CONCLUDE[0] + SECONDS_TO_CONCLUDE[1] * operations
        seconds = min(budget.left() - kept, session.patience)
        share = 1 - BLIND - FIRST_PRICES if session.options.iterations else seconds / max(budget.left(), SLICE)
        if share <= 0 or session.watch.stop.is_set():
            return lines
        session.stopped_by = "stall" if seconds == session.patience else "limit"
        tuning = Tuning(self.shop, lines, session.options.seed)
        part = budget.part(share)
        tasks = [tuning.task(part, worker) for worker in range(session.workers)]
        tasks[0] = chain(part.limited(self._pricing, LATER_PRICES * part.total), tasks[0])

        def figures() -> Figures:
            return self.bounding.steering, self.bounding.bound, min(self._cost, max(tuning.cost, self.bounding.bound))

        session.run(tasks, part, figures, lambda: tuning.cost == 0 == self._cost)
        return tuning.result()

    def best_story(self, lists: list[Records], blind: Story) -> Story:
        # Of two lists that do equally well, the one that leaves no machine idle on purpose comes first.
        lists = [changed(lists[0], not_before=0), *lists]
        stories = [*(story for lines in lists for story in self._conformer.stories(lines)), blind]
        least = min(story.timetable.excess for story in stories)
        stories = [story for story in stories if story.timetable.excess == least]
        scores = self._scores([story.lines for story in stories], 2 * CONTEST)
        if np.isinf(scores.min()):  # every valid timetable needs a machine on which an order hardly ever gets through
            return Story(lists[-1], stories[-1].timetable)
        return stories[int(scores.argmin())]

    def odds(self, lines: Records, blind: Records) -> Odds:
        session, seed = self._session, self._session.options.seed
        trial, rival = Trial(self.shop, lines, seed), Trial(self.shop, blind, seed)
        compared = self._blind_ends
        slices, spare = 0, SECONDS_TO_CONCLUDE[1] * len(lines)
        while trial.runs < ODDS_RUNS:
            short = slices * SLICE > ODDS * self._budget.total or self._budget.left() <= spare
            if slices >= FEWEST_ODDS_SLICES and trial.runs > 1 and (short or session.watch.stop.is_set()):
                break
            trial.extend(ODDS_RUNS)
            slices += 1
            while compared and rival.runs < trial.runs:
                rival.extend(trial.runs)
                slices += 1
        return replace(trial.odds(), blind_cost=rival.mean_cost() if compared else None)

    def _blind_timetable(self) -> Timetable:
        session, p = self._session, self._session.compiled.problem
        share = BLIND_WITH_CHANGEOVERS if len(p.changeovers) > 1 else BLIND
        hub = session.search(self._budget.part(share), shown=False)
        best = hub.best
        if best.excess and math.isfinite(hub.bound):
            hub = session.search(self._budget.part(BLIND_FOR_HARD_RULES), shown=False)
            best = min(best, hub.best, key=lambda timetable: timetable.rank)
        self.impossible = bool(best.excess) and math.isinf(hub.bound)
        session.stopped_by = "limit"
        return tidy(p, best, search=False)

    def _figures(self) -> Figures:
        return self.bounding.steering, self.bounding.bound, max(self._cost, self.bounding.bound)

    def _winner(self, lists: list[Records]) -> int:
        return int(self._scores(lists, CONTEST).argmin())

    def _scores(self, lists: list[Records], share: float) -> np.ndarray:
        slices = 1 if self._session.watch.stop.is_set() else math.ceil(share * min(self._budget.total, 60) / SLICE)
        return contest(self._simulator, lists, self._dice, max(1, slices))
