"""Proves a least makespan, by showing that some stage cannot fit all its operations into less.

If the units together cannot win all the prizes on offer before a given end, no timetable ends that soon.
"""

import numpy as np

from scheduler.solve.hub import Hub
from scheduler.solve.problem import NEVER, Floats, Ints, Problem
from scheduler.solve.resolution import exact_tick
from scheduler.solve.units.ascent import Ascent, Work
from scheduler.solve.units.demands import fitting
from scheduler.solve.units.ledger import Ledger
from scheduler.solve.units.stages import choices, count_machines
from scheduler.solve.units.wishes import Wisher

LEFT_OUT = 1e-4  # any proven number of operations above 0 would do, but for the arithmetic
PRECISION = 0.002  # of the makespan
STRIDE = 1.08  # the truth is more often near the last test than halfway
ROUNDS, SWEEPS = 3, 70  # for one test
LEEWAY = 0.002
PROOF_WORK = 40_000_000


def raise_makespan(hub: Hub, stages: list[Ints], wisher: Wisher, seed: int, ledger: Ledger) -> Work:
    p, tick = hub.problem, exact_tick(hub.problem)
    loads = [_least_loads(p, stage) for stage in stages]
    guesses = [_guess(p, stage, load) for stage, load in zip(stages, loads, strict=True)]
    for rank, number in enumerate(np.argsort(guesses)[::-1]):
        fits = int(hub.best.end.max()) * (2 if hub.best.excess else 1)
        prizes = loads[number] / loads[number].max()
        # Most stages add nothing to what the busiest one has proven, and a test just above that shows it at once.
        end = min(guesses[number], fits - tick) if rank == 0 else ledger.makespan * (1 + PRECISION)
        while fits - ledger.makespan >= max(tick, PRECISION * fits):
            end = max(ledger.makespan, int(end) // tick * tick)
            ascent = Ascent(hub, fitting(p, stages[number], end), seed, headroom=0.5, prizes=prizes)
            yield from _test(ascent, ROUNDS if ascent.can_afford(ROUNDS * SWEEPS, hub.budget.left() / 8) else 0)
            if ascent.bound > LEFT_OUT:
                ledger.note_makespan(end + tick)
                prizes = ascent.split.prizes(ascent.prices)
                prizes = prizes / (prizes.max() or 1)
                end = min((ledger.makespan + fits) / 2, STRIDE * ledger.makespan)
            else:
                fits = end
                end = max((ledger.makespan + fits) / 2, fits / STRIDE**2)
            wisher.offer(ascent.split)
            yield wisher.work


def _test(ascent: Ascent, rounds: int) -> Work:
    """The first try is with the prizes as they are."""
    ascent.split.leeway = LEEWAY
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
