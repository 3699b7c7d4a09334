"""How much more search work two workers do than one.

python -m benchmarks.workers PLANT...
"""

import time
from pathlib import Path
from typing import Annotated

import typer

import scheduler
from benchmarks.table import markdown
from scheduler.plant.model import Plant

HEADER = ("plant", "1 worker", "2 workers", "speed-up", "busy cores")


def timed(plant: Plant, slices: int, workers: int) -> tuple[float, float]:
    """Seconds on the clock and of the processor. A slice of search is a fixed amount of work, however long it takes."""
    clock, processor = time.monotonic(), time.process_time()
    plan = scheduler.plan(plant, iterations=slices, workers=workers)
    if plan.stopped_by != "limit":
        raise typer.BadParameter("A plant is solved before the slices are done. Take a harder one, or fewer slices.")
    return time.monotonic() - clock, time.process_time() - processor


def main(
    plants: Annotated[list[Path], typer.Argument(exists=True)],
    slices: Annotated[int, typer.Option(min=1, help="The work to do; a slice is about 10 ms.")] = 3000,
) -> None:
    """Time the same number of slices with one worker and with two. Setting up and checking count too."""
    rows = []
    for path in plants:
        plant = scheduler.load(path)
        timed(plant, 1, 1)  # loads the compiled code
        (alone, _), (together, processor) = (timed(plant, slices, workers) for workers in (1, 2))
        figures = (f"{alone:.1f} s", f"{together:.1f} s", f"{alone / together:.2f}", f"{processor / together:.2f}")
        rows.append((path.name, *figures))
    print(markdown(HEADER, rows, range(1, len(HEADER))))


if __name__ == "__main__":
    typer.run(main)
