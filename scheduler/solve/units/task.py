"""The unit decomposition as one task of the search."""

import numpy as np

from scheduler.solve.budget import Task
from scheduler.solve.hub import Hub
from scheduler.solve.problem import Ints, Problem
from scheduler.solve.scales import Scales
from scheduler.solve.units.ascent import Ascent, Work
from scheduler.solve.units.demands import costed, latest_useful_end
from scheduler.solve.units.ledger import Ledger
from scheduler.solve.units.makespan import raise_makespan
from scheduler.solve.units.partition import Partition
from scheduler.solve.units.stages import choices, find_stages
from scheduler.solve.units.wishes import Wisher

SLICE = 1_400_000  # of work
SHARE = 0.3  # of the budget, where orders have several steps
MOST_VISITS = 60_000  # in one stage; a larger one is left out
SWEEPS = 150  # in a round
FIRST_PROOF, LARGEST_PROOF = 60_000_000, 240_000_000  # of work
LEAST_LEEWAY, FIRST_LEEWAY, MOST_LEEWAY = 0.008, 0.05, 0.2
SHORT_PLAN = 7  # operations on a unit; up to here proofs are easy, and the good plans can be listed
TRIFLE = 0.005  # of the gap: too little to work for
PATIENCE = 150  # attempts at a better partition
MOST_ROUNDS = 40


def unit_task(hub: Hub, seed: int, polish: bool) -> Task:
    """Proves bounds and offers timetables, until it has nothing more to gain or has had its share of the time."""
    p, budget = hub.problem, hub.budget
    if not len(p.operations):
        return
    single = len(p.operations) == len(p.orders)
    until, done = budget.now() + (1 if single else SHARE) * budget.total, 0
    for work in _Pricing(hub, seed, single, polish).run():
        done += work
        if done >= SLICE:
            done = 0
            yield
            if hub.closed or budget.now() >= until:
                return


class _Pricing:
    def __init__(self, hub: Hub, seed: int, single: bool, polish: bool) -> None:
        p = self._p = hub.problem
        self._hub, self._seed, self._single, self._polish = hub, seed, single, polish
        self._stages = [np.arange(len(p.operations))] if single else find_stages(p)
        self._ledger, self._wisher = Ledger(hub, self._stages), Wisher(hub, seed)
        self._workable = [
            number for number, stage in enumerate(self._stages) if len(choices(p, stage)[0]) <= MOST_VISITS
        ]

    def run(self) -> Work:
        p = self._p
        if p.makespan_rate > 0:
            stages = [self._stages[number] for number in self._workable]
            yield from raise_makespan(self._hub, stages, self._wisher, self._seed, self._ledger)
        dated = bool(p.orders["late_rate"].any() or p.has_earliness)
        if dated and self._workable:
            yield from self._bound_lateness()
        for number in self._workable:
            if _has_costs(p, self._stages[number]) and not (dated and len(self._stages) == 1):
                yield from self._see_through(number, self._ascent(number, False), False)

    def _bound_lateness(self) -> Work:
        """Try every stage, drop the weaker half after each round, and prove what the last one is worth."""
        field = {}
        for number in self._workable:
            field[number] = self._ascent(number, True)
            yield from self._round(field[number])
        while len(field) > 1:
            ranked = sorted(field, key=lambda number: -self._ledger.added(number, field[number].estimate))
            field = {number: field[number] for number in ranked[: len(field) // 2 + (len(field) == 3)]}
            for ascent in field.values():
                yield from self._round(ascent)
        yield from self._see_through(*field.popitem(), True)

    def _see_through(self, number: int, ascent: Ascent, bears_lateness: bool) -> Work:
        """Take the leeway away step by step, as far as the proofs can follow."""
        hub, split = self._hub, ascent.split
        allowance, proven = FIRST_PROOF, False
        partition = Partition(hub, ascent, self._wisher.repairer, self._seed)
        partitioning = self._single and self._polish and not ascent.finished and split.plan_length <= SHORT_PLAN
        for turn in range(MOST_ROUNDS):
            yield from self._round(ascent)
            before = ascent.bound
            for work in ascent.prove(allowance):
                self._ledger.note_stage(number, ascent.bound, bears_lateness)
                yield work
            self._ledger.note_stage(number, ascent.bound, bears_lateness)
            trifle = max(TRIFLE * (hub.best.cost - hub.bound), 1e-3 * abs(ascent.estimate))
            unproven, gained = ascent.estimate - split.proven, ascent.estimate - float(split.alone.sum())
            if ascent.finished or (split.leeway == 0 and unproven <= trifle and ascent.headroom <= 2 * trifle):
                break
            if unproven <= max(trifle, 0.05 * gained):
                proven = True
                ascent.set_leeway(split.leeway / 2 if split.leeway > LEAST_LEEWAY else 0.0)
            elif not proven and unproven > 0.5 * gained and split.leeway < MOST_LEEWAY:
                ascent.set_leeway(max(FIRST_LEEWAY, 2 * split.leeway))
            elif allowance < LARGEST_PROOF:
                allowance *= 2
            elif ascent.bound <= before + trifle:
                break
            if partitioning and turn == 3:
                yield from partition.search(patience=3, most=5)
        if partitioning:
            yield from partition.search(PATIENCE, most=100 * PATIENCE)

    def _round(self, ascent: Ascent) -> Work:
        done = 0
        for work in ascent.climb(SWEEPS):
            done += work
            if done > 8 * self._wisher.work:
                self._wisher.offer(ascent.split)
                done, work = 0, work + self._wisher.work
            yield work

    def _ascent(self, number: int, bears_lateness: bool) -> Ascent:
        p, hub = self._p, self._hub
        dues = p.orders["due"][p.orders["late_rate"] + p.orders["early_rate"] > 0]
        begins, ends = int(p.orders["release"].min()), max(int(hub.best.end.max()), int(dues.max(initial=0)))
        horizon = ends + (ends - begins) // 4
        demands = costed(p, self._stages[number], horizon, latest_useful_end(p, hub.ceiling), bears_lateness)
        ascent = Ascent(hub, demands, self._seed, max(hub.best.cost - hub.bound, Scales.of(p).cost))
        if ascent.split.plan_length > SHORT_PLAN:
            ascent.set_leeway(FIRST_LEEWAY)
        return ascent


def _has_costs(p: Problem, stage: Ints) -> bool:
    options = p.options[choices(p, stage)[1]]
    return bool(options["cost"].any() or (options["same"].any() and p.changeovers["cost"].any()))
