"""Time and memory to read and validate ever larger workbooks: `python -m benchmarks.reading [ROWS ...]`."""

import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from multiprocessing import get_context
from pathlib import Path

from xlsxwriter import Workbook

STEPS = 4
MACHINES_PER_GROUP = 5
REPEATS = 3


def write_workbook(path: Path, rows: int) -> None:
    """A fifth of the rows are orders, each with a routing of its own, so that reading one saves nothing on the next."""
    rng, start = random.Random(1), datetime(2027, 3, 1, 6)
    orders, groups = rows // (STEPS + 1), min(400, max(2, rows // 500))
    sheets: dict[str, list[list[object]]] = {
        "Settings": [["setting", "value"], ["start", start], ["timezone", "Europe/Berlin"]],
        "Shifts": [["calendar", "days", "from", "to"], ["Days", "Mon-Fri", "06:00", "22:00"]],
        "Resources": [["Resource", "Group", "Calendar"]],
        "Work Orders": [["Order No.", "Material", "Qty", "Due Date", "Weight", "Customer"]],
        "Routing": [["Material", "Operation", "Work Center", "Setup (min)", "Minutes per piece"]],
    }
    sheets["Resources"] += [
        [f"M{number}", f"G{number % groups}", "Days"] for number in range(groups * MACHINES_PER_GROUP)
    ]
    for number in range(orders):
        due = start + timedelta(hours=rng.randrange(5 * 365 * 24))
        part = f"Part {number}"
        sheets["Work Orders"].append(
            [f"{number:08}", part, rng.randint(1, 90), due, rng.randint(1, 5), f"C{number % 97}"]
        )
        for step in range(1, STEPS + 1):
            sheets["Routing"].append(
                [part, 10 * step, f"G{rng.randrange(groups)}", rng.randint(5, 90), rng.randint(1, 999) / 100]
            )
    with Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, lines in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line)


def measure(path: Path) -> tuple[float, float, float]:
    """Seconds on the clock and on the processor, and the peak memory in MB, of a process that does nothing else."""
    from scheduler.tables import read_plant

    wall, processor = time.perf_counter(), time.process_time()
    read_plant([path])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - wall, time.process_time() - processor, peak


def main(sizes: list[int]) -> None:
    print(f"{'rows':>9} {'seconds':>8} {'processor':>10} {'MB':>6}   (the best of {REPEATS})")
    fresh = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh:
        for rows in sizes:
            path = Path(folder) / f"{rows}.xlsx"
            fresh.submit(write_workbook, path, rows).result()
            seconds, processor, peak = map(min, zip(*fresh.map(measure, [path] * REPEATS), strict=True))
            print(f"{rows:>9,} {seconds:>8.2f} {processor:>10.2f} {peak:>6.0f}", flush=True)


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [5_000, 50_000, 500_000])
