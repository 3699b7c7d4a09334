"""What a run folder holds, and how to tell one from any other folder."""

import json
from pathlib import Path
from typing import Any

from scheduler.tables.schema import PLANT_TABLES

FORMAT = 1
SUMMARY = "summary.json"  # written last and removed first, so a folder that has it is whole
PLANT = "plant"

RUN_FILES = {
    *(SUMMARY, "schedule.csv", "dispatch.csv", "orders.csv", "convergence.csv", "changes.csv", "losses.csv"),
    *("odds.json", "prices.npz", "report.html", "schedule.xlsx", "gantt.png", "gantt.pdf"),
    *("revision.json", "run.log", "staffing.csv"),
    *("assignment.csv", "comparison.csv", "comparison.png"),  # of the other commands that write a folder
}
PLANT_FILES = {f"{table.name}.csv" for table in PLANT_TABLES}
# File managers leave these in any folder that was merely looked at.
LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


class RunError(Exception):
    """A run folder cannot be written or read. The message is meant for the user."""


def write_json(path: Path, content: dict[str, Any], indent: int | None = None) -> None:
    text = json.dumps(content, indent=indent, ensure_ascii=False, default=lambda number: number.item())
    path.write_text(text + "\n", encoding="utf-8")


def open_documents(folder: Path) -> list[str]:
    """The files of a run that Excel or LibreOffice has open, going by the marker that each puts beside them."""
    present = {entry.name for entry in folder.iterdir()}
    return sorted(name for name in RUN_FILES if present & _markers(name))


def foreign_entries(folder: Path) -> list[str]:
    """Whatever in the folder is no part of a run, and would be lost by replacing it."""
    entries = [entry for entry in folder.iterdir() if entry.name not in LITTER]
    if not _has_summary(folder):
        return sorted(entry.name for entry in entries)
    ours = RUN_FILES.union(*map(_markers, RUN_FILES))
    foreign = []
    for entry in entries:
        if entry.name == PLANT and entry.is_dir() and not entry.is_symlink():
            tables = PLANT_FILES | LITTER
            foreign += [f"{PLANT}/{file.name}" for file in entry.iterdir() if file.name not in tables or file.is_dir()]
        elif entry.name not in ours or entry.is_dir():
            foreign.append(entry.name)
    return sorted(foreign)


def _markers(name: str) -> set[str]:
    return {f"~${name}", f".~lock.{name}#"}


def _has_summary(folder: Path) -> bool:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (FileNotFoundError, IsADirectoryError, ValueError):
        return False
    return isinstance(summary, dict) and {"format", "status"} <= summary.keys()
