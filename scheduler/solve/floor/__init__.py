"""Where steps can fail: the floor rule, its simulation, and the search for a dispatch list."""

from scheduler.solve.floor.rehearsal import rehearse

__all__ = ["rehearse"]
