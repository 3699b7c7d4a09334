"""Read a plant from a folder of clean CSV files."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from scheduler.plant.clock import Clock
from scheduler.plant.model import Plant
from scheduler.tables.options import InputOptions
from scheduler.tables.problems import InputError, Place, Problem

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


@dataclass(frozen=True)
class Reading:
    plant: Plant
    warnings: tuple[Problem, ...] = ()


def read_plant(
    sources: Sequence[Path], options: InputOptions | None = None, now: str | datetime | float | None = None
) -> Reading:
    folder = Path(sources[0])
    if not (folder / "orders.csv").exists():
        raise InputError(folder.name, [Problem(Place(folder.name), "There is no orders.csv here.")])

    def table(name: str) -> list[dict[str, str]]:
        if not (folder / f"{name}.csv").exists():
            return []
        with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            return [{k: re.sub(r"^'(?=[=+@-])", "", v) for k, v in row.items() if v} for row in csv.DictReader(file)]

    given: dict[str, Any] = {row["setting"]: row["value"] for row in table("settings") if "value" in row}
    if now is not None:
        given["now"] = str(now)
    start = datetime.fromisoformat(given["start"]) if "start" in given else None
    clock = Clock(start, given.get("timezone"), given.get("time_unit", "hours"))

    def seconds(text: str, day_end: bool = False) -> float:
        try:
            return round(float(text) * clock.unit, 3)
        except ValueError:
            return clock.seconds(datetime.fromisoformat(text) + timedelta(days=day_end and len(text) == 10))

    def convert(row: dict[str, Any], **renamed: str) -> dict[str, Any]:
        out: dict[str, Any] = {}
        for key, text in row.items():
            key = renamed.get(key, key)
            if key in ("duration", "duration_per_unit", "recovery_period"):
                out[key] = float(f"{float(text) * clock.unit:.13g}")
            elif key == "due":
                out[key] = seconds(text, True)
            elif key in ("release", "min_wait", "available_from", "now", "start", "whole"):
                out["duration" if key == "whole" else key] = math.ceil(seconds(text))
            elif key in ("deadline", "max_wait", "available_until", "end"):
                out[key] = math.floor(seconds(text, True))
            else:
                out[key] = text
        return out

    orders = []
    for row in table("orders"):
        known = {"order", "product", "quantity", "release", "due", "deadline", "weight", "earliness_weight"}
        extra = {key: text for key, text in row.items() if key not in known | {"status"}}
        own = convert({key: text for key, text in row.items() if key in known}, order="name")
        orders.append(own | {"extra": extra, "cancelled": row.get("status") == "cancelled"})
    shifts = []
    for row in table("calendars"):
        first, _, last = row["days"].lower().partition("-")
        days = range(DAYS.index(first), DAYS.index(last or first) + 1)
        opens, closes = (int(row[key][:2]) * 3600 + int(row[key][3:]) * 60 for key in ("from", "to"))
        shifts.append({"calendar": row["calendar"], "days": tuple(days), "opens": opens, "closes": closes})
    given.pop("start", None)
    tables = {
        "orders": orders,
        "routings": [convert(row) for row in table("routings")],
        "machines": [convert(row, machine="name") for row in table("machines")],
        "families": {row["product"]: row["family"] for row in table("products") if "family" in row},
        "changeovers": [
            convert(row, duration="whole", to="target", **{"from": "source"}) for row in table("changeovers")
        ],
        "shifts": shifts,
        "downtime": [convert(row, to="end", **{"from": "start"}) for row in table("downtime")],
        "progress": [convert(row) for row in table("progress")],
        "settings": convert(given) | {"start": start},
    }
    return Reading(Plant.model_validate(tables))
