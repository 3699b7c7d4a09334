"""Subproblems that others solve, at prices that are out of date by the time the answer arrives."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle
from typing import Any, Protocol

import numpy as np

from scheduler.lagrange.decomposition import Decomposition, Vector, dot
from scheduler.pacing.remote import Team

PATIENCE = 0.5  # seconds without an answer, after which the coordinator solves batches itself until one comes
PLAYED_WORKERS = 3


class Workplace(Protocol):
    def team(self, function: Callable[..., Any]) -> Team: ...


class PlayedTeam:
    """This process plays the workers: each answer is held back until those asked for before it have been taken."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._answers: deque[Any] = deque()

    def ask(self, question: Callable[[], tuple[Any, ...]]) -> None:
        while len(self._answers) < PLAYED_WORKERS:
            self._answers.append(self._function(*question()))

    def answer(self, patience: float) -> Any:
        return self._answers.popleft()


class Relay:
    """Stands in for a decomposition before the coordinator. Whichever batch it is asked to improve, it takes the
    next answer to arrive, and keeps that if it is cheaper at the present prices. Proofs are made here, not by workers.
    """

    def __init__(self, decomposition: Decomposition, batches: Sequence[range], workplace: Workplace | None) -> None:
        """Every subproblem must have a solution already."""
        self._whole, self._batches = decomposition, batches
        self.count, self.equations, self.share = decomposition.count, decomposition.equations, decomposition.share
        self._solve = partial(_solve, decomposition, batches)
        self._team = workplace.team(self._solve) if workplace else PlayedTeam(self._solve)
        self._turns, self._patience = cycle(range(len(batches))), PATIENCE
        self._costs, self._violations = np.zeros(len(batches)), np.zeros((len(batches), len(self.equations)))
        self._read_all()

    def cost(self) -> float:
        return float(self._costs.sum())

    def violation(self) -> Vector:
        return self._violations.sum(axis=0)

    def improve(self, subproblems: range, prices: Vector, penalty: float = 0.0) -> bool:
        if len(subproblems) == self.count:
            improved = self._whole.improve(subproblems, prices)
            self._read_all()
            return improved
        self._team.ask(lambda: (next(self._turns), prices))
        answer = self._team.answer(self._patience)
        self._patience = PATIENCE if answer else 0.0
        batch, cost, violation = answer or self._solve(next(self._turns), prices)
        gain = self._costs[batch] - cost + dot(prices, self._violations[batch] - violation)
        if improved := bool(gain > 1e-9 * (1 + abs(cost))):
            self._costs[batch], self._violations[batch] = cost, violation
        return improved

    def prove(self, prices: Vector) -> float:
        bound = self._whole.prove(prices)
        self._read_all()
        return bound

    def _read_all(self) -> None:
        for number, batch in enumerate(self._batches):
            self._costs[number], self._violations[number] = self._whole.share(batch)


def _solve(whole: Decomposition, batches: Sequence[range], batch: int, prices: Vector) -> tuple[int, float, Vector]:
    whole.improve(batches[batch], prices)
    return batch, *whole.share(batches[batch])
