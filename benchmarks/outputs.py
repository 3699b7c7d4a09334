"""How long a run's files take to write, and how its page behaves in a browser.

python -m benchmarks.outputs PLANT_OR_RUN...
"""

import shutil
import statistics
import tempfile
import time
from pathlib import Path
from typing import Annotated

import typer

from scheduler.planning.results.plan import Plan
from scheduler.runs import preload, read_run, save_run, seconds_to_save
from scheduler.runs.layout import SUMMARY
from scheduler.runtime.options import Options
from scheduler.tables import read_plant

COLUMNS = ("plant", "operations", "save s", "processor s", "reserved s", "page MB", "opens s", "frame ms", "slowest")
# Zooms in and out again. Reading a pixel makes the browser finish drawing before the clock is stopped.
FRAMES = """() => {
    const frames = [];
    for (let frame = 0; frame < 40; frame++) {
        gantt.zoom(frame < 20 ? 0.8 : 1.25);
        const started = performance.now();
        gantt.paint();
        gantt.canvas.getContext("2d").getImageData(0, 0, 1, 1);
        frames.push(performance.now() - started);
    }
    return frames;
}"""


def plan_for(source: Path, time_limit: float) -> Plan:
    if (source / SUMMARY).exists():
        return read_run(source).plan
    from scheduler.planning.planner import plan  # late: a saved run needs no compiler

    return plan(read_plant([source]).plant, Options(time_limit=time_limit, workers=1))


def timed_save(plan: Plan, out: Path) -> tuple[float, float]:
    """Seconds on the clock and on the processor."""
    wall, processor = time.perf_counter(), time.process_time()
    save_run(plan, out)
    return time.perf_counter() - wall, time.process_time() - processor


def in_browser(page_file: Path) -> tuple[str, ...]:
    """Seconds until the page has been drawn, and the median and the slowest frame of a zoom in milliseconds."""
    chromium = shutil.which("chromium")
    if chromium is None:
        return "no chromium", "", ""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium) as browser:
        page = browser.new_page(viewport={"width": 1600, "height": 1000})
        started = time.perf_counter()
        page.goto(page_file.as_uri())
        page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        opening, frames = time.perf_counter() - started, page.evaluate(FRAMES)
        return f"{opening:.2f}", f"{statistics.median(frames):.0f}", f"{max(frames):.0f}"


def main(
    sources: Annotated[list[Path], typer.Argument(help="Plants, or run folders.")],
    time_limit: Annotated[float, typer.Option(help="Seconds for planning each plant first.")] = 5,
    repeats: Annotated[int, typer.Option(min=1, help="The time to save is the median of this many.")] = 3,
) -> None:
    started = time.perf_counter()
    preload()
    print(f"Loading the libraries took {time.perf_counter() - started:.2f} s.\n")
    print(f"| {' | '.join(COLUMNS)} |\n|{'---|' * len(COLUMNS)}")
    for source in sources:
        plan = plan_for(source, time_limit)
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder) / "run"
            seconds = map(statistics.median, zip(*(timed_save(plan, out) for _ in range(repeats)), strict=True))
            figures = (*seconds, seconds_to_save(plan.plant), (out / "report.html").stat().st_size / 1e6)
            row = (source.name, f"{len(plan.schedule):,}", *(f"{figure:.2f}" for figure in figures))
            print(f"| {' | '.join((*row, *in_browser(out / 'report.html')))} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
