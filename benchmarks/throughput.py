"""The work that one core does in a second, for each inner loop of the search.

python -m benchmarks.throughput
"""

import math
import time
from collections.abc import Callable
from typing import Annotated

import numpy as np
import typer

from benchmarks.generate import Recipe, job_shop, pharma_plant
from benchmarks.table import markdown
from scheduler.pacing.budget import Budget
from scheduler.plant.model import Plant
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.construct.rule_tuning import RuleSettings, RuleTuning
from scheduler.solve.improve.list_search import ListSearch
from scheduler.solve.improve.sequence_annealing import SequenceSearch, anneal
from scheduler.solve.relax.jobs.decomposition import JobDecomposition
from scheduler.solve.relax.jobs.grid import make_grid
from scheduler.solve.stochastic.lists import safest_list
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.simulator import Simulator
from scheduler.solve.strategy.search import first_incumbent

Round = Callable[[], int]
"""Does some work, the same each time, and says how much."""

PLANTS: dict[str, Callable[[], Plant]] = {
    "shop, 127 orders": lambda: job_shop(Recipe(127)),
    "shop, 1,270 orders": lambda: job_shop(Recipe(1270)),
    "shop with shifts, 127 orders": lambda: job_shop(Recipe(127, shifts=True, minutes=True)),
    "pharma, 60 orders": lambda: pharma_plant(Recipe(60)),
}


def rounds(plant: Plant) -> dict[str, Round]:
    p = compile_plant(plant).problem
    incumbent, repairer = first_incumbent(p, Budget(float, math.inf, 1)), Repairer(p)
    first, rng = incumbent.best, np.random.default_rng(0)
    jobs = JobDecomposition(p, make_grid(p, first.end.max(), 500_000), math.inf, 0)
    prices = rng.random(len(jobs.equations)) * repairer.scales.rate * jobs.grid.slot
    priorities = first.start + rng.normal(0, repairer.scales.work, (10, len(first.start)))
    rule, shop = RuleTuning(incumbent, repairer, RuleSettings.first(incumbent), 0), Shop(plant)
    simulator, lines = Simulator(shop), safest_list(shop)

    def subproblems() -> int:
        for _ in range(5):
            jobs.prove(prices)
        return 5 * jobs.count

    def repairs() -> int:
        return len([repairer.repair(row) for row in priorities])

    def dispatches() -> int:
        for _ in range(5):
            rule.attempt(rule.settings.logarithms)
        return 5

    def sequence_moves() -> int:
        search = SequenceSearch(p, 0)
        search.start_from(first)
        anneal(p, search.graph, search.state, 0.1 * repairer.scales.cost, 2_000_000, None)
        return int(search.state.kinds["tried"].sum())

    def list_placements() -> int:
        search = ListSearch(p, repairer, False, 0)
        search.start_from(first, True)
        search.run(0.1 * repairer.scales.cost, 2_000_000)
        return int(search.state["work"]) // 3

    def simulated_runs() -> int:
        return len(simulator.runs(lines, np.arange(50)).tallies)

    every = (subproblems, repairs, dispatches, sequence_moves, list_placements, simulated_runs)
    return {one.__name__.replace("_", " "): one for one in every}


def per_second(work: Round, tries: int) -> float:
    """The best of the tries, in processor time: whatever else the computer does can only slow one down."""
    best = 0.0
    for _ in range(1 + tries):
        began = time.process_time()
        best = max(best, work() / (time.process_time() - began))
    return best


def main(tries: Annotated[int, typer.Option(min=1, help="Of each measurement; the best counts.")] = 15) -> None:
    figures = {
        name: {kind: per_second(one, tries) for kind, one in rounds(make()).items()} for name, make in PLANTS.items()
    }
    kinds = list(next(iter(figures.values())))
    rows = [(name, *(f"{own[kind]:,.0f}" for kind in kinds)) for name, own in figures.items()]
    print(markdown(("per second", *kinds), rows, range(1, 1 + len(kinds))))


if __name__ == "__main__":
    typer.run(main)
