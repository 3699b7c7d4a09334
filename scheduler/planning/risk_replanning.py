"""Revises the plan of a plant whose steps can fail: by the expected cost, plus the move costs of its timetable."""

import math
from itertools import chain

import numpy as np

from scheduler.lagrange.methods import SLBLR
from scheduler.pacing.budget import SLICE
from scheduler.planning.baseline import Baseline
from scheduler.planning.leeway import Leeway
from scheduler.planning.odds import ODDS_RUNS, Trial
from scheduler.planning.result import Odds, Plan
from scheduler.planning.revision import WORTH_IT
from scheduler.planning.risk import plan_with_odds, slices_for
from scheduler.planning.running import Figures
from scheduler.planning.session import Session
from scheduler.solve.floor.bounding import Bounding
from scheduler.solve.floor.conforming import Conformer, Story
from scheduler.solve.floor.contest import contest
from scheduler.solve.floor.lists import changed, loosened, pinned_list, safest_list
from scheduler.solve.floor.shop import Shop
from scheduler.solve.floor.simulator import Simulator
from scheduler.solve.floor.state import LARGEST_VALUE
from scheduler.solve.floor.tuning import Tuning
from scheduler.solve.old_plan import trouble
from scheduler.solve.problem import Problem, Records, Timetable

TUNING = 0.7  # of the time that is left after the first contest
PRICES = 0.5  # of one worker during the tuning
CONTEST, ODDS = 0.02, 0.06  # of all the time


def replan_for_failures(
    session: Session, baseline: Baseline, leeway: Leeway, timetables: list[Timetable], harmless: bool, impossible: bool
) -> Plan:
    """The first of `timetables` changes least, and the last is the best if nothing fails. `harmless` says that the
    first hurts nobody, and `impossible` that the hard rules are proven to be so."""
    certain, shop = session.compiled.problem, Shop(session.plant)
    judge, bounding = _Judge(session, shop, leeway, timetables[0], harmless), Bounding(shop, session.method or SLBLR)
    bounding.saved_prices = baseline.slot_prices(bounding.compiled)
    conformer = Conformer(shop, certain, timetables[-1], 1)
    stories = [conformer.follow(carried_list(shop, certain, baseline, one), one) for one in timetables]
    stories += conformer.stories(carried_list(shop, certain, baseline, timetables[-1]), repair=False)
    story = judge.best(stories)
    if math.isfinite(judge.cost):
        tuned = _tuned(session, shop, bounding, story.lines, judge)
        story = judge.best([stories[0], story, conformer.follow(tuned, story.timetable), *conformer.stories(tuned)])
    else:  # the timetable needs a machine on which an order hardly ever gets through
        story = Story(safest_list(shop), story.timetable)
    odds = odds_of(shop, story.lines, session.options.seed, _slices(session, ODDS))
    return plan_with_odds(session, shop, story, odds, bounding, impossible)


def carried_list(shop: Shop, certain: Problem, baseline: Baseline, timetable: Timetable) -> Records:
    """The old dispatch list. A step that it lacks takes its turn by its start in the timetable."""
    lines = changed(loosened(shop, pinned_list(shop, certain, timetable)), not_before=0)
    known = [line for line in sorted(baseline.dispatch, key=lambda line: line.priority) if line[:2] in shop.number]
    numbers = np.array([shop.number[line.order, line.step] for line in known], np.int64)
    # The tuning needs ranks that are times, so the old turns are spread over the timetable's starts.
    lines["rank"][numbers] = np.sort(lines["rank"][numbers]) + np.arange(len(numbers)) / (len(numbers) + 1)
    for number, line in zip(numbers.tolist(), known, strict=True):
        if (place := shop.places.named(number, line.runs_on)) is not None:
            lines["place"][number] = place
        lines["not_before"][number] = min(max(0, line.not_before or 0), LARGEST_VALUE)
    return lines


def odds_of(shop: Shop, lines: Records, seed: int, slices: int) -> Odds:
    trial = Trial(shop, lines, seed)
    for _ in range(2 + slices):
        if trial.runs < ODDS_RUNS:
            trial.extend(ODDS_RUNS)
    return trial.odds()


class _Judge:
    """After `best`, `cost` and `last_end` are the means of the story that it chose."""

    def __init__(self, session: Session, shop: Shop, leeway: Leeway, modest: Timetable, harmless: bool) -> None:
        self._session, self._leeway, self._harmless = session, leeway, harmless
        self._simulator, self._dice = Simulator(shop), np.random.default_rng([session.options.seed, 0, 2])
        orders = session.compiled.problem.orders
        promised = (leeway.old.option[orders["last"]] < 0) & (modest.end[orders["last"]] <= orders["due"] + 0.5)
        self._promised = orders[promised]
        self.cost, self.last_end = math.inf, 0.0

    def best(self, stories: list[Story]) -> Story:
        """The first of the stories must be the one that changes least."""
        leeway, slices = self._leeway, _slices(self._session, CONTEST)
        score, cost, last_end = contest(self._simulator, [story.lines for story in stories], self._dice, slices)
        timetables = [story.timetable for story in stories]
        moves = np.array([leeway.moves(one) for one in timetables])
        thawed, excess = [not leeway.keeps_frozen(one) for one in timetables], [one.excess for one in timetables]
        late = [np.sum(one.end[self._promised["last"]] > self._promised["due"] + 0.5) for one in timetables]
        idle = self._harmless & (moves > moves[0]) & (cost >= (1 - WORTH_IT) * cost[0])
        score = score + [trouble(leeway.problem, count) for count in moves.tolist()]
        best = np.lexsort(np.array([score, idle, late, excess, thawed], float))[0]
        self.cost, self.last_end = float(cost[best]), float(last_end[best])
        return stories[best]


def _tuned(session: Session, shop: Shop, bounding: Bounding, lines: Records, judge: _Judge) -> Records:
    """One worker raises the bound before it joins in."""
    budget, options = session.budget, session.options
    part = budget.part(TUNING * min(1.0, session.patience / max(budget.left(), SLICE)))
    session.stopped_by = "stall" if session.patience < budget.left() else "limit"
    tuning, bounding.ceiling = Tuning(shop, lines, options.seed), judge.cost
    tasks = [tuning.task(part, worker) if options.polish else iter(()) for worker in range(session.workers)]
    if session.method:
        seconds = PRICES * part.total
        tasks[0] = chain(part.limited(bounding.task(judge.last_end, judge.cost, seconds), seconds), tasks[0])

    def figures() -> Figures:
        return bounding.steering, bounding.bound, max(judge.cost, bounding.bound)

    session.run(tasks, part, figures)
    return tuning.result()


def _slices(session: Session, share: float) -> int:
    return 1 if session.watch.stop.is_set() else slices_for(session, share)
