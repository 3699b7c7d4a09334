"""The whole model as an LP or MPS file."""

import os
import uuid
from pathlib import Path

from scheduler.plant.clock import UNIT_SECONDS
from scheduler.plant.model import Plant
from scheduler.plant.refusal import Refusal
from scheduler.solve.compile import compile_plant
from scheduler.solve.milp.facts import facts_of
from scheduler.solve.milp.labels import file_label
from scheduler.solve.milp.model import build

UNIT_NAMES = {seconds: name for name, seconds in UNIT_SECONDS.items()}


def export(plant: Plant, path: Path) -> str:
    compiled = compile_plant(plant)
    if not compiled.steps:
        raise Refusal("Every step is already done or running, so there is no model to write.")
    for order, step in compiled.oversized:
        raise Refusal(
            f"Order {order}, step {step} is longer than any stretch of open time that its machines have for it, "
            "so the model would have no solution. Let it pause, or lengthen a shift."
        )
    facts = facts_of(compiled)
    draft = path.with_name(f".{uuid.uuid4().hex}{path.suffix.lower()}")
    draft.touch()  # not by `tempfile`, which on Windows tries a protected folder two billion times
    try:
        model = build(facts)
        if draft.suffix == ".lp":
            model.write(str(draft), io_options={"labeler": file_label})
        else:  # in the oldest dialect, which every reader knows
            model.write(str(draft), io_options={"labeler": file_label, "skip_objective_sense": True}, int_marker=True)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    size = f"{model.nvariables():,} variables and {model.nconstraints():,} constraints"
    return f"{size}, with times in {UNIT_NAMES[facts.unit]}"
