"""Gives the model to HiGHS, and turns its solution into a timetable on whole seconds."""

import math
from typing import Any

import numpy as np

from scheduler.lagrange.blocks.extraction import extract
from scheduler.lagrange.blocks.linear import Matrix
from scheduler.lagrange.blocks.solver import Left, Solver
from scheduler.solve.milp.facts import Facts
from scheduler.solve.milp.model import build
from scheduler.solve.model.problem import Floats, Ints, Timetable
from scheduler.solve.schedule.causes import with_changeover_starts
from scheduler.solve.schedule.evaluation import Evaluator


class WholeModel:
    """Raises TimeoutError if the time runs out while it is being built. `options` are HiGHS's."""

    def __init__(self, facts: Facts, left: Left, **options: Any) -> None:
        def breathe() -> None:
            if left() <= 0:
                raise TimeoutError

        self._facts, model = facts, build(facts, breathe)
        self._linear, variables, *_ = extract(model, breathe)
        column = {id(variable): number for number, variable in enumerate(variables)}
        self._start = np.array([column[id(model.start[step.name])] for step in facts.steps])
        self._finish = np.array([column[id(model.finish[step.name])] for step in facts.steps])
        self._runs_on = [[column[id(model.runs_on[way.key])] for way in step.ways] for step in facts.steps]
        self.solver = Solver(self._linear, **options)

    def timetable(self, point: Floats) -> Timetable:
        """HiGHS's machines and sequences, with nothing later than it has to be."""
        p, exact = self._facts.problem, self._exact(point)
        option, start, end = self._read(point if exact is None else exact)
        timed = Evaluator(p).timed(Timetable(option, start, start, end))
        if exact is None or self.runs_off_the_calendar(exact):
            return timed
        cost = self._linear.objective(exact)
        as_good = not timed.excess and timed.cost <= cost + 1e-9 * max(1.0, cost)
        return timed if as_good else with_changeover_starts(p, Timetable(option, start, start, end, cost))

    def runs_off_the_calendar(self, point: Floats) -> bool:
        """Whether it uses time for which the model does not know the shifts."""
        option, _, end = self._read(point)
        machines = [self._facts.machines[number] for number in self._facts.problem.options["machine"][option]]
        return any(machine.cut and time >= machine.spans[-1].opens for machine, time in zip(machines, end, strict=True))

    def _exact(self, point: Floats) -> Floats | None:
        """A big M times a nearly whole number lets times slip. With the choices fixed, an LP's corner is exact."""
        fixed = self._linear.fixing(self._linear.integer, self._linear.rounded(point))
        cheapest = Solver(fixed).solve().point
        if cheapest is None:
            return None
        paid, ends = np.flatnonzero(fixed.cost), np.zeros(len(point))
        ends[self._finish] = 1
        row = Matrix(np.zeros_like(paid), paid, fixed.cost[paid], 1, len(point))
        earliest = Solver(fixed.with_rows(row, np.array([-math.inf]), row.times(cheapest))._replace(cost=ends)).solve()
        return cheapest if earliest.point is None else earliest.point

    def _read(self, point: Floats) -> tuple[Ints, Ints, Ints]:
        steps = zip(self._facts.steps, self._runs_on, strict=True)
        option = np.array([step.ways[point[columns].argmax()].option for step, columns in steps], np.int64)
        start, end = (
            np.rint(point[times] * self._facts.unit).astype(np.int64) for times in (self._start, self._finish)
        )
        return option, start, end
