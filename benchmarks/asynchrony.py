"""Asynchronous against synchronous coordination on a cluster of real processes, one of which is slow.

python -m benchmarks.asynchrony ASSIGNMENT_FILE

The knapsacks take microseconds, so each worker waits as long as a harder subproblem would take. That also lets more
workers than cores run at full speed.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Annotated, Any

import typer
from distributed import get_worker
from typer import Option

from benchmarks.table import markdown
from scheduler.assignment.agents import AgentDecomposition
from scheduler.assignment.instance import Instance
from scheduler.assignment.models import linear_rents
from scheduler.lagrange.cluster import LOCAL, Cluster, open_cluster
from scheduler.lagrange.coordinator import Coordinator
from scheduler.lagrange.methods import Method, Name
from scheduler.pacing.remote import Team
from scheduler.tables.assignments import read_assignment

SWEEPS_PER_PROOF = 5
FIRST_STEP = 0.02
NAMES: tuple[Name, ...] = ("da-slr", "da-slblr")


class _InStep:
    """No answer is used, and no worker is asked again, until all have answered."""

    def __init__(self, team: Team, workers: int) -> None:
        self._team, self._workers = team, workers
        self._answers: deque[Any] = deque()

    def ask(self, question: Callable[[], tuple[Any, ...]]) -> None:
        if not self._answers:
            self._team.ask(question)
            self._answers.extend(self._team.answer(60) for _ in range(self._workers))

    def answer(self, patience: float) -> Any:
        return self._answers.popleft()


class _Slowed:
    def __init__(self, cluster: Cluster, delays: list[float], in_step: bool) -> None:
        self._cluster, self._delays, self._in_step = cluster, delays, in_step

    def team(self, function: Callable[..., Any]) -> Team:
        team = self._cluster.team(partial(_after_a_wait, self._delays, function))
        return _InStep(team, len(self._delays)) if self._in_step else team


def _after_a_wait(delays: list[float], function: Callable[..., Any], *arguments: Any) -> Any:
    time.sleep(delays[get_worker().name])
    return function(*arguments)


def _climb(instance: Instance, method: Method, seconds: float) -> tuple[float, float]:
    """The steps per second, and the bound."""
    prizes = instance.rented(linear_rents(instance, 60)).min(axis=0)
    coordinator = Coordinator(AgentDecomposition(instance), math.inf, prizes, len(instance.capacity), method=method)
    began = time.monotonic()
    while time.monotonic() < began + seconds:
        for _ in range(SWEEPS_PER_PROOF):
            if time.monotonic() < began + seconds:
                coordinator.sweep()
        coordinator.prove()
    return coordinator.iteration / (time.monotonic() - began), coordinator.bound


def main(
    file: Path,
    workers: Annotated[int, Option(min=2)] = 4,
    delay: Annotated[float, Option(help="Seconds for a subproblem.")] = 0.02,
    slowness: Annotated[float, Option(help="How many times longer the slow worker takes.")] = 10,
    seconds: Annotated[float, Option(help="For each run.")] = 8,
    repeats: Annotated[int, Option(min=1, help="Show the median of so many runs.")] = 3,
) -> None:
    instance, rows = read_assignment(file), []
    with open_cluster(LOCAL, workers) as cluster:
        _climb(instance, Method("da-slr", first_step=FIRST_STEP, workplace=_Slowed(cluster, [0] * workers, True)), 1)
        for name in NAMES:
            for in_step in (True, False):
                slowed = _Slowed(cluster, [delay * slowness, *[delay] * (workers - 1)], in_step)
                runs = [
                    _climb(instance, Method(name, False, FIRST_STEP, None, slowed), seconds) for _ in range(repeats)
                ]
                steps, bound = map(median, zip(*runs, strict=True))
                rows.append((name, "synchronous" if in_step else "asynchronous", f"{steps:.0f}", f"{bound:,.2f}"))
    print(markdown(("rule", "coordination", "steps a second", f"bound after {seconds:g} s"), rows, range(2, 4)))


if __name__ == "__main__":
    typer.run(main)
