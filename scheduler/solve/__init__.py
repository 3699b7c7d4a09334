"""The solver. This is all that the rest of the program may import of it, and it speaks only of plants and schedules."""

from scheduler.solve.construct.old_plan import OldPlan
from scheduler.solve.incumbent import require_true
from scheduler.solve.judging import evaluate, replay
from scheduler.solve.stochastic.odds import simulate
from scheduler.solve.strategy.precompile import COMPILE_SHARES
from scheduler.solve.strategy.promising import insert_order
from scheduler.solve.strategy.revising import resolve
from scheduler.solve.strategy.session import Solution
from scheduler.solve.strategy.solving import export_model, solve

__all__ = [
    "COMPILE_SHARES",
    "OldPlan",
    "Solution",
    "evaluate",
    "export_model",
    "insert_order",
    "replay",
    "require_true",
    "resolve",
    "simulate",
    "solve",
]
