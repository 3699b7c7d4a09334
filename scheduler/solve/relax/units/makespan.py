"""Proves a least makespan, by showing that some stage cannot fit all its operations into less.

If the units together cannot win all the prizes on offer before a given end, no timetable ends that soon.
"""

import numpy as np

from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.pools import choices
from scheduler.solve.model.problem import NEVER, Floats, Ints, Problem
from scheduler.solve.model.resolution import exact_tick
from scheduler.solve.relax.units.ascent import Ascent, Work
from scheduler.solve.relax.units.demands import fitting
from scheduler.solve.relax.units.repair import StageRepair
from scheduler.solve.relax.units.stage_bounds import StageBounds
from scheduler.solve.relax.units.stages import count_machines

LEFT_OUT = 1e-4  # any proven number of operations above 0 would do, but for the arithmetic
PRECISION = 0.002  # of the makespan
STRIDE = 1.08  # the truth is more often near the last test than halfway
ROUNDS, SWEEPS = 3, 70  # for one test
SLACK = 0.002
PROOF_WORK = 40_000_000


def raise_makespan(
    incumbent: Incumbent, stages: list[Ints], stage_repair: StageRepair, seed: int, bounds: StageBounds
) -> Work:
    p, tick = incumbent.problem, exact_tick(incumbent.problem)
    loads = [_least_loads(p, stage) for stage in stages]
    guesses = [_guess(p, stage, load) for stage, load in zip(stages, loads, strict=True)]
    for rank, number in enumerate(np.argsort(guesses)[::-1]):
        fits = int(incumbent.best.end.max()) * (2 if incumbent.best.excess else 1)
        prizes = loads[number] / loads[number].max()
        # Most stages add nothing to what the busiest one has proven, and a test just above that shows it at once.
        end = min(guesses[number], fits - tick) if rank == 0 else bounds.makespan * (1 + PRECISION)
        while fits - bounds.makespan >= max(tick, PRECISION * fits):
            end = max(bounds.makespan, int(end) // tick * tick)
            ascent = Ascent(incumbent, fitting(p, stages[number], end), seed, headroom=0.5, prizes=prizes)
            yield from _test(ascent, ROUNDS if ascent.can_afford(ROUNDS * SWEEPS, incumbent.budget.left() / 8) else 0)
            if ascent.bound > LEFT_OUT:
                bounds.note_makespan(end + tick)
                prizes = ascent.split.prizes(ascent.prices)
                prizes = prizes / (prizes.max() or 1)
                end = min((bounds.makespan + fits) / 2, STRIDE * bounds.makespan)
            else:
                fits = end
                end = max((bounds.makespan + fits) / 2, fits / STRIDE**2)
            stage_repair.offer(ascent.split)
            yield stage_repair.work


def _test(ascent: Ascent, rounds: int) -> Work:
    """The first try is with the prizes as they are."""
    ascent.split.slack = SLACK
    for turn in range(1 + rounds):
        yield from ascent.climb(SWEEPS if turn else 0)
        if ascent.estimate > LEFT_OUT:
            yield from ascent.prove(PROOF_WORK if turn else 0, enough=2 * LEFT_OUT)
        if ascent.bound > LEFT_OUT:
            return


def _least_loads(p: Problem, stage: Ints) -> Floats:
    """[operation] its least work and a typical short changeover: a fair first guess at the prizes."""
    row, option = choices(p, stage)
    options = p.options[option]
    random = np.random.default_rng(0)
    # Options on one machine share a table, so a neighbour in machine order is a possible predecessor.
    turn = np.lexsort((random.random(len(options)), options["machine"]))
    least = np.full(len(options), NEVER)
    for shift in range(1, 9):
        before, after = options[np.roll(turn, shift)], options[turn]
        valid = (before["machine"] == after["machine"]) & (before["product"] != after["product"])
        times = p.changeovers["time"][np.where(valid, before["source"] + after["target"], 0)]
        least[turn] = np.minimum(least[turn], np.where(valid, times, NEVER))
    loads = np.full(len(stage), np.inf)
    np.minimum.at(loads, row, 1.0 + options["work"] + np.where(least < NEVER, least, 0))
    return loads


def _guess(p: Problem, stage: Ints, loads: Floats) -> float:
    """About when the plant could end if the stage's load were spread evenly. It is no bound."""
    operations = p.operations[stage]
    return float(operations["head"].min() + loads.sum() / count_machines(p, stage) + operations["tail"].min())
