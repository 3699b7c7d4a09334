"""HiGHS on one linear model, which can be changed a little and solved again."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from scheduler.lagrange.blocks.linear import Indices, Linear
from scheduler.lagrange.decomposition import Vector

Status = highspy.HighsModelStatus
Left = Callable[[], float]  # the seconds that are left; 0 asks HiGHS to stop now
CUT_SHORT = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)


class Answer(NamedTuple):
    point: Vector | None = None  # the best solution found
    bound: float = -math.inf  # proven; infinite if there is no solution at all
    finished: bool = False  # more time would change nothing

    @property
    def unbounded(self) -> bool:
        return self.finished and self.bound == -math.inf


class Solver:
    """`bound` and `cost` follow a solve from another thread."""

    def __init__(self, model: Linear, **options: Any) -> None:
        self._model, self._highs = model, highspy.Highs()
        self.bound, self.cost, self.nodes = -math.inf, math.inf, 0
        self._highs.silent()
        for name, value in {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-7, **options}.items():
            self._highs.setOptionValue(name, value)
        if self._highs.passModel(_highs_model(model)) == highspy.HighsStatus.kError:
            raise ValueError("HiGHS refuses the model. Look for numbers of 1e15 and more, and choose larger units.")

    def set_cost(self, cost: Vector) -> None:
        """Of the first so many columns."""
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def set_limits(self, rows: Indices, least: Vector, most: Vector) -> None:
        self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), least, most)

    def solve(self, left: Left = lambda: math.inf) -> Answer:
        highs, model = self._highs, self._model
        if (seconds := left()) <= 0:
            return Answer()
        if not len(model.cost):
            return (
                Answer(None, math.inf, True)
                if model.broken(model.cost).any()
                else Answer(model.cost, model.offset, True)
            )
        whole_numbers = bool(model.integer.any())

        def look_in(event: Any) -> None:
            if whole_numbers:
                news = event.data_out
                self.bound, self.cost, self.nodes = news.mip_dual_bound, news.mip_primal_bound, news.mip_node_count
            event.interrupt(left() <= 0)

        # An LP's clock runs on from its earlier solves, and a MILP's begins anew.
        highs.setOptionValue("time_limit", seconds + (0 if whole_numbers else highs.getRunTime()))
        interrupts = highs.cbMipInterrupt if whole_numbers else highs.cbSimplexInterrupt
        interrupts.subscribe(look_in)
        try:
            highs.run()
            if highs.getModelStatus() == Status.kInfeasible and whole_numbers:
                # This will be shown as a proof, and HiGHS's presolve has been wrong about models with a big M.
                highs.setOptionValue("presolve", "off")
                highs.clearSolver()
                highs.run()
                highs.setOptionValue("presolve", "choose")
        finally:
            interrupts.unsubscribe(look_in)
        if highs.getModelStatus() == Status.kUnboundedOrInfeasible:
            if not np.any(highs.getLp().col_cost_):
                return Answer(None, math.inf, True)
            possible = Solver(model._replace(cost=0 * model.cost)).solve(left)
            return Answer(None, math.inf if possible.bound == math.inf else -math.inf, possible.finished)
        return self._answer(whole_numbers)

    def duals(self) -> Vector:
        """[row] of an LP that has been solved: what the objective gains as the row's limit rises."""
        return np.array(self._highs.getSolution().row_dual)

    def _answer(self, whole_numbers: bool) -> Answer:
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status == Status.kInfeasible:
            return Answer(None, math.inf, True)
        if status == Status.kUnbounded:
            return Answer(None, -math.inf, True)
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        point, optimal = np.array(self._highs.getSolution().col_value) if found else None, status == Status.kOptimal
        if whole_numbers and (optimal or status in CUT_SHORT):
            self.nodes = max(0, info.mip_node_count)
            return Answer(point, info.mip_dual_bound if info.valid else -math.inf, optimal)
        return Answer(point, info.objective_function_value if optimal else -math.inf, optimal)


def _highs_model(model: Linear) -> Any:
    lp, matrix = highspy.HighsLp(), model.matrix
    lp.num_col_, lp.num_row_, lp.offset_ = len(model.cost), len(model.least), model.offset
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = model.cost, model.lower, model.upper
    lp.row_lower_, lp.row_upper_ = model.least, model.most
    by_column = np.argsort(matrix.column, kind="stable")
    lp.a_matrix_.start_ = np.searchsorted(matrix.column[by_column], np.arange(len(model.cost) + 1))
    lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.row[by_column], matrix.value[by_column]
    if model.integer.any():
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        lp.integrality_ = [kinds[whole] for whole in model.integer.tolist()]
    return lp
