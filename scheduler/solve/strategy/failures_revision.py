"""Revises the plan of a plant whose steps can fail: by the expected cost, plus the move costs of its timetable."""

import math
from itertools import chain

import numpy as np

from scheduler.lagrange.methods import SLBLR
from scheduler.pacing.budget import SLICE
from scheduler.plant.slips import WORTH_IT
from scheduler.runtime.run import Figures
from scheduler.solve.construct.old_plan import OldPlan
from scheduler.solve.model.problem import Records, Timetable, disruption
from scheduler.solve.stochastic.bound import ExpectedCostBound
from scheduler.solve.stochastic.comparison import compare_lists
from scheduler.solve.stochastic.list_fitting import Candidate, ListFitter
from scheduler.solve.stochastic.lists import carried_list, safest_list
from scheduler.solve.stochastic.odds import odds_of
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.simulator import Simulator
from scheduler.solve.stochastic.tuning import Tuning
from scheduler.solve.strategy.failures import plan_with_odds, slices_for
from scheduler.solve.strategy.frozen import OpenPart
from scheduler.solve.strategy.session import Session, Solution

TUNING = 0.7  # of the time that is left after the first comparison
PRICES = 0.5  # of one worker during the tuning
COMPARING, ODDS = 0.02, 0.06  # of all the time


def replan_for_failures(
    session: Session, old: OldPlan, open_part: OpenPart, timetables: list[Timetable], harmless: bool, impossible: bool
) -> Solution:
    """The first of `timetables` changes least, and the last is the best if nothing fails. `harmless` says that the
    first hurts nobody, and `impossible` that the hard rules are proven to be so."""
    certain, shop = session.compiled.problem, Shop(session.plant)
    judge = _Judge(session, shop, open_part, timetables[0], harmless)
    proof = ExpectedCostBound(shop, session.method or SLBLR)
    proof.saved_prices = proof.compiled.slot_prices(old.prices)
    fitter = ListFitter(shop, certain, timetables[-1], 1)
    candidates = [fitter.follow(carried_list(shop, certain, old, one), one) for one in timetables]
    candidates += fitter.candidates(carried_list(shop, certain, old, timetables[-1]), repair=False)
    candidate = judge.best(candidates)
    if math.isfinite(judge.cost):
        tuned = _tuned(session, shop, proof, candidate.lines, judge)
        candidate = judge.best(
            [candidates[0], candidate, fitter.follow(tuned, candidate.timetable), *fitter.candidates(tuned)]
        )
    else:  # the timetable needs a machine on which an order hardly ever gets through
        candidate = Candidate(safest_list(shop), candidate.timetable)
    odds = odds_of(shop, candidate.lines, session.options.seed, _slices(session, ODDS))
    return plan_with_odds(session, shop, candidate, odds, proof, impossible)


class _Judge:
    """After `best`, `cost` and `last_end` are the means of the candidate that it chose."""

    def __init__(self, session: Session, shop: Shop, open_part: OpenPart, modest: Timetable, harmless: bool) -> None:
        self._session, self._open_part, self._harmless = session, open_part, harmless
        self._simulator, self._random = Simulator(shop), np.random.default_rng([session.options.seed, 0, 2])
        orders = session.compiled.problem.orders
        promised = (open_part.old.option[orders["last"]] < 0) & (modest.end[orders["last"]] <= orders["due"] + 0.5)
        self._promised = orders[promised]
        self.cost, self.last_end = math.inf, 0.0

    def best(self, candidates: list[Candidate]) -> Candidate:
        """The first of the candidates must be the one that changes least."""
        open_part, slices = self._open_part, _slices(self._session, COMPARING)
        score, cost, last_end = compare_lists(
            self._simulator, [candidate.lines for candidate in candidates], self._random, slices
        )
        timetables = [candidate.timetable for candidate in candidates]
        moves = np.array([open_part.moves(one) for one in timetables])
        thawed, excess = [not open_part.keeps_frozen(one) for one in timetables], [one.excess for one in timetables]
        late = [np.sum(one.end[self._promised["last"]] > self._promised["due"] + 0.5) for one in timetables]
        idle = self._harmless & (moves > moves[0]) & (cost >= (1 - WORTH_IT) * cost[0])
        score = score + [disruption(open_part.problem, count) for count in moves.tolist()]
        best = np.lexsort(np.array([score, idle, late, excess, thawed], float))[0]
        self.cost, self.last_end = float(cost[best]), float(last_end[best])
        return candidates[best]


def _tuned(session: Session, shop: Shop, proof: ExpectedCostBound, lines: Records, judge: _Judge) -> Records:
    """One worker raises the bound before it joins in."""
    budget, options = session.budget, session.options
    part = budget.part(TUNING * min(1.0, session.patience / max(budget.left(), SLICE)))
    session.stopped_by = "stall" if session.patience < budget.left() else "limit"
    tuning, proof.ceiling = Tuning(shop, lines, options.seed), judge.cost
    tasks = [tuning.task(part, worker) if options.polish else iter(()) for worker in range(session.workers)]
    if session.method:
        seconds = PRICES * part.total
        tasks[0] = chain(part.limited(proof.task(judge.last_end, judge.cost, seconds), seconds), tasks[0])

    def figures() -> Figures:
        return proof.steering, proof.bound, max(judge.cost, proof.bound)

    session.run(tasks, part, figures)
    return tuning.result()


def _slices(session: Session, share: float) -> int:
    return 1 if session.watch.stop.is_set() else slices_for(session, share)
