"""Writing the folder of a comparison of methods."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from scheduler.planning.comparing import Entry, Standing, standings
from scheduler.runs.layout import FORMAT, SUMMARY, write_json
from scheduler.runs.placing import publish
from scheduler.runtime.watch import Sample
from scheduler.tables import write_csv


def save_comparison(entries: Sequence[Entry], title: str, out: Path | None) -> tuple[Path, dict[str, Any]]:
    """Returns the folder and the summary."""
    from scheduler.report.comparison import write_comparison_chart

    rows, solved = standings(entries), any(entry.cost is not None for entry in entries)
    summary = {
        "format": FORMAT,
        "status": "feasible" if solved else "infeasible",
        "methods": [row._asdict() for row in rows],
    }

    def write(folder: Path) -> None:
        write_csv(folder / "comparison.csv", Standing._fields, rows)
        samples = [(entry.method, *sample) for entry in entries for sample in entry.samples]
        write_csv(folder / "convergence.csv", ("method", *Sample._fields), samples)
        write_comparison_chart(entries, title, folder / "comparison.png")
        write_json(folder / SUMMARY, summary, indent=2)

    return publish(write, out), summary
