"""How fast a dispatch list is simulated on one core, and whether the odds of its plan hold in fresh runs.

python -m benchmarks.simulation PLANT_OR_RUN...
"""

import time
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from benchmarks.outputs import plan_for
from scheduler.planning.results.plan import Plan
from scheduler.planning.simulating import simulate
from scheduler.solve.stochastic.odds import read_lines
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.simulator import Simulator, new_scenarios

COLUMNS = ("plant", "operations", "runs", "seconds", "stated cost", "fresh cost", "end before P90", "end by P90")
FRESH_SEED = 987_654_321


def calibration(plan: Plan, runs: int) -> tuple[str, str]:
    """Many runs end at the same instant, so 90% should lie between these two shares."""
    if plan.odds is None:
        return "", ""
    shop = Shop(plan.plant)
    scenarios = new_scenarios(np.random.default_rng(FRESH_SEED), runs)
    ends = Simulator(shop).runs(read_lines(shop, plan.dispatch), scenarios).ends
    p90 = [plan.odds.orders[name].p90 for name in shop.compiled.orders]
    return f"{(ends < p90).mean():.1%}", f"{(ends <= p90).mean():.1%}"


def main(
    sources: Annotated[list[Path], typer.Argument(help="Plants to plan first, or saved runs.")],
    runs: Annotated[int, typer.Option(min=2)] = 5000,
    time_limit: Annotated[float, typer.Option(help="For planning a plant.")] = 10,
    most_seconds: Annotated[float | None, typer.Option(help="Exit with 1 if some plant's runs take longer.")] = None,
) -> None:
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    slowest = 0.0
    for source in sources:
        plan = plan_for(source, time_limit)
        simulate(plan, 2)  # loads the compiled code
        started = time.process_time()
        odds = simulate(plan, runs, FRESH_SEED)
        seconds = time.process_time() - started
        slowest = max(slowest, seconds)
        costs = (f"{plan.expected_cost:,.1f}", f"{odds.expected_cost:,.1f} ± {odds.standard_error:,.1f}")
        cells = (source.name, len(plan.schedule), runs, f"{seconds:.2f}", *costs, *calibration(plan, runs))
        print("|", " | ".join(map(str, cells)), "|")
    if most_seconds is not None and slowest > most_seconds:
        raise typer.Exit(1)


if __name__ == "__main__":
    typer.run(main)
