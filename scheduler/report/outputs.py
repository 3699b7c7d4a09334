"""All reports of a run."""

from pathlib import Path

from scheduler.planning.frames import ResultTables


def write_reports(tables: ResultTables, folder: Path) -> None:
    """Write report.html, schedule.xlsx, gantt.png and gantt.pdf."""
