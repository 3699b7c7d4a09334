"""Saving a plan as a run folder, and opening one again."""

from scheduler.runs.estimate import seconds_to_save
from scheduler.runs.layout import RunError
from scheduler.runs.opening import read_run
from scheduler.runs.placing import RunKeptElsewhere, require_writable
from scheduler.runs.saving import preload, save_run

__all__ = ["RunError", "RunKeptElsewhere", "preload", "read_run", "require_writable", "save_run", "seconds_to_save"]
