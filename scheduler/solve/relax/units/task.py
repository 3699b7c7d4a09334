"""The unit decomposition as one task of the search."""

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.pools import choices
from scheduler.solve.model.problem import Ints, Problem
from scheduler.solve.relax.units.ascent import WORK_PER_SLICE, Ascent, Work
from scheduler.solve.relax.units.demands import costed
from scheduler.solve.relax.units.makespan import raise_makespan
from scheduler.solve.relax.units.partition import Partition
from scheduler.solve.relax.units.proof import MOST_MEMBERS
from scheduler.solve.relax.units.repair import StageRepair
from scheduler.solve.relax.units.stage_bounds import StageBounds
from scheduler.solve.relax.units.stages import count_machines, find_stages

SHARE = 0.3  # of the budget, where orders have several steps
MOST_VISITS = 60_000  # in one stage; a larger one is left out
MOST_CONTESTED = 90  # operations in a stage; beyond that, the horizon is cut so that those due later cost nothing
SHORT_PLAN = 7  # operations on a unit; up to here proofs are easy, and the good plans can be listed
LONG_PLAN = 45  # and beyond here no proof gets anywhere
SWEEPS = 150  # in a round
FEWEST_ROUNDS, MOST_ROUNDS = 2, 40  # a stage is left out if the time is too short for the fewest
FIRST_PROOF, LARGEST_PROOF = 60_000_000, 240_000_000  # of work
LEAST_SLACK, FIRST_SLACK, MOST_SLACK = 0.008, 0.05, 0.2
TRIFLE = 0.005  # of the gap: too little to work for
FEW_ATTEMPTS, PATIENCE = 6, 150  # at a partition: in all without polish, and in a row without gain with it


def unit_task(incumbent: Incumbent, seed: int, polish: bool) -> Task:
    """Proves bounds and offers timetables, until it has nothing more to gain or has had its share of the time."""
    if not len(incumbent.problem.operations):
        return
    pricing, done = _Pricing(incumbent, seed, polish), 0
    for work in pricing.run():
        done += work
        if done >= WORK_PER_SLICE:
            done = 0
            yield
            if incumbent.closed or incumbent.budget.now() >= pricing.until:
                return


class _Pricing:
    def __init__(self, incumbent: Incumbent, seed: int, polish: bool) -> None:
        p = self._p = incumbent.problem
        self._incumbent, self._seed, self._polish = incumbent, seed, polish
        self._one_step = len(p.operations) == len(p.orders)
        self.until = incumbent.budget.now() + (1 if self._one_step else SHARE) * incumbent.budget.total
        self._stages = [np.arange(len(p.operations))] if self._one_step else find_stages(p)
        self._bounds, self._stage_repair = StageBounds(incumbent, self._stages), StageRepair(incumbent, seed)

    def run(self) -> Work:
        p, stages = self._p, self._stages
        numbers = [number for number, stage in enumerate(stages) if len(choices(p, stage)[0]) <= MOST_VISITS]
        if p.makespan_rate > 0:
            short = [stages[n] for n in numbers if len(stages[n]) <= LONG_PLAN * count_machines(p, stages[n])]
            yield from raise_makespan(self._incumbent, short, self._stage_repair, self._seed, self._bounds)
        dated = bool(p.orders["late_rate"].any() or p.has_earliness)
        if dated:
            yield from self._bound_lateness(numbers)
        for number in numbers:
            if _has_costs(p, stages[number]) and not (dated and len(stages) == 1):
                ascent = self._ascent(number, bears_lateness=False)
                yield from self._see_through(number, ascent, bears_lateness=False) if ascent else ()

    def _bound_lateness(self, numbers: list[int]) -> Work:
        """Try every stage, drop the weaker half after each round, and prove what the last one is worth."""
        field = {}
        for number in numbers:
            if ascent := self._ascent(number, bears_lateness=True):
                field[number] = ascent
                yield from self._round(ascent)
            yield WORK_PER_SLICE
        while len(field) > 1:
            ranked = sorted(field, key=lambda number: -self._bounds.added(number, field[number].estimate))
            field = {number: field[number] for number in ranked[: (len(field) + 1) // 2]}
            for ascent in field.values():
                yield from self._round(ascent)
            if all(ascent.estimate <= ascent.bound for ascent in field.values()):
                return
        for number, ascent in field.items():
            yield from self._see_through(number, ascent, bears_lateness=True)

    def _see_through(self, number: int, ascent: Ascent, bears_lateness: bool) -> Work:
        """Take the slack away step by step, as far as the proofs can follow."""
        incumbent, split = self._incumbent, ascent.split
        allowance, followed = FIRST_PROOF, False
        partition = Partition(incumbent, ascent, self._stage_repair.repairer, self._seed)
        partitioning = early = not ascent.finished and self._suits_partition(ascent)
        for _ in range(MOST_ROUNDS):
            yield from self._round(ascent)
            before = ascent.bound
            for work in ascent.prove(allowance):
                self._bounds.note_stage(number, ascent.bound, bears_lateness)
                yield work
            self._bounds.note_stage(number, ascent.bound, bears_lateness)
            if ascent.finished:
                break
            trifle = max(TRIFLE * (incumbent.best.cost - incumbent.bound), 1e-3 * abs(ascent.estimate))
            unproven, gained = ascent.estimate - split.proven, ascent.estimate - float(split.alone.sum())
            if unproven <= trifle and ascent.headroom <= 2 * trifle and (split.slack == 0 or gained <= trifle):
                break
            if unproven <= max(trifle, 0.05 * gained):
                followed = True
                ascent.set_slack(split.slack / 2 if split.slack > LEAST_SLACK else 0.0)
            elif not followed and unproven > 0.5 * gained and split.slack < MOST_SLACK:
                ascent.set_slack(max(FIRST_SLACK, 2 * split.slack))
            elif allowance < LARGEST_PROOF:
                allowance *= 2
            elif ascent.bound <= before + trifle:
                break
            if early and ascent.headroom < 0.25 * gained:
                early = False
                yield from partition.search(FEW_ATTEMPTS, FEW_ATTEMPTS)
        if partitioning:
            yield from partition.search(PATIENCE, 100 * PATIENCE if self._polish else FEW_ATTEMPTS)

    def _suits_partition(self, ascent: Ascent) -> bool:
        """A listed plan has a cost of its own, with every operation as early as it can be."""
        p, split = self._p, ascent.split
        short = split.plan_length <= SHORT_PLAN and split.stage.units["size"].max() <= MOST_MEMBERS
        return bool(short and self._one_step and not p.has_earliness and p.makespan_rate == 0)

    def _round(self, ascent: Ascent) -> Work:
        """A round of price steps, with a ninth of the work spent on repairs."""
        done, stage_repair = 0, self._stage_repair
        for work in ascent.climb(SWEEPS):
            done += work
            yield work
            if done > 8 * stage_repair.work:
                stage_repair.offer(ascent.split)
                done = 0
                yield stage_repair.work
        stage_repair.offer(ascent.split)

    def _ascent(self, number: int, bears_lateness: bool) -> Ascent | None:
        """None if the stage is too large to get anywhere."""
        p, incumbent, stage, typical = (
            self._p,
            self._incumbent,
            self._stages[number],
            self._stage_repair.repairer.scales.cost,
        )
        demands = costed(p, stage, self._horizon(stage, bears_lateness), self._bounds.last_end(), bears_lateness)
        ascent = Ascent(incumbent, demands, self._seed, max(incumbent.best.cost - incumbent.bound, typical))
        ascent.headroom = min(ascent.headroom, 2 * typical * (1 + ascent.split.plan_length * ascent.split.count))
        seconds = self.until - incumbent.budget.now()
        if ascent.split.plan_length > LONG_PLAN or not ascent.can_afford(FEWEST_ROUNDS * SWEEPS, seconds):
            return None
        if ascent.split.plan_length > SHORT_PLAN:
            ascent.set_slack(FIRST_SLACK)
        return ascent

    def _horizon(self, stage: Ints, bears_lateness: bool) -> int:
        """Any horizon gives a true bound. A long one gives a better bound, and a short one an easier proof."""
        p = self._p
        dated = p.orders["late_rate"] + p.orders["early_rate"] > 0
        begins = int(p.orders["release"].min())
        ends = max(int(self._incumbent.best.end.max()), int(p.orders["due"][dated].max(initial=0)))
        operations = p.operations[stage][dated[p.operations["order"][stage]]]
        most = max(MOST_CONTESTED, SHORT_PLAN * count_machines(p, stage))
        if bears_lateness and len(operations) > most:
            return max(begins, int(np.sort(p.orders["due"][operations["order"]] - operations["tail"])[most]))
        return ends + (ends - begins) // 4


def _has_costs(p: Problem, stage: Ints) -> bool:
    options = p.options[choices(p, stage)[1]]
    return bool(options["cost"].any() or (options["same"].any() and p.changeovers["cost"].any()))
