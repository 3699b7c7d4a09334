"""Writes a plant's whole MILP for another solver."""

from pathlib import Path

from scheduler.plant.consistency import require_consistent
from scheduler.plant.model import Plant
from scheduler.plant.refusal import require_certain
from scheduler.solve import export_model


def export(plant: Plant, path: Path) -> str:
    """The suffix, .lp or .mps, tells the format. Returns a sentence on what was written. Raises Refusal or OSError."""
    require_consistent(plant)
    require_certain(plant)
    return export_model(plant, path)
