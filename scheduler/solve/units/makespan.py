"""Proves a least makespan, by showing that some stage cannot fit all its operations into less.

If the units together cannot win all the prizes on offer before a given end, no timetable ends that soon.
"""

from scheduler.solve.hub import Hub
from scheduler.solve.problem import Ints
from scheduler.solve.resolution import exact_tick
from scheduler.solve.units.ascent import Ascent, Work
from scheduler.solve.units.demands import fitting
from scheduler.solve.units.ledger import Ledger
from scheduler.solve.units.wishes import Wisher

LEFT_OUT = 1e-4  # any proven number of operations above 0 would do, but for the arithmetic
PRECISION = 0.002  # of the makespan
ROUNDS, SWEEPS = 5, 80  # for one test
PROOF_WORK = 40_000_000


def raise_makespan(hub: Hub, stages: list[Ints], wisher: Wisher, seed: int, ledger: Ledger) -> Work:
    tick, least = exact_tick(hub.problem), ledger.makespan
    for number, stage in enumerate(stages):
        fits = int(hub.best.end.max()) * (2 if hub.best.excess else 1)
        # Most stages add nothing to what the busiest one has proven, and a test just above that shows it at once.
        modest = number > 0
        while fits - least >= (step := max(tick, int(PRECISION * least))):
            end = (least + step - tick if modest else (least + fits) // 2) // tick * tick
            ascent = Ascent(hub, fitting(hub.problem, stage, end), seed, headroom=1.0)
            yield from _test(ascent)
            if ascent.bound > LEFT_OUT:
                least, modest = end + tick, False
                ledger.note_makespan(least)
            else:
                fits = end
            if ascent.split.count:
                wisher.offer(ascent.split)
                yield wisher.work


def _test(ascent: Ascent) -> Work:
    for _ in range(ROUNDS):
        if ascent.bound > LEFT_OUT:
            return
        yield from ascent.climb(SWEEPS)
        if ascent.estimate > LEFT_OUT:
            yield from ascent.prove(PROOF_WORK, enough=2 * LEFT_OUT)
        elif not ascent.split.violation().any():
            return
