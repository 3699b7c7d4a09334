"""Unit subproblems: each machine chooses and sequences its own operations, for prizes. See docs/method-units.md."""

from scheduler.solve.units.rehearsal import rehearse
from scheduler.solve.units.stages import units_matter
from scheduler.solve.units.task import unit_task

__all__ = ["rehearse", "unit_task", "units_matter"]
