"""A search that runs elsewhere, a leg at a time, and swaps news with its home between two legs."""

import time
from collections.abc import Callable
from typing import Any, Protocol

from scheduler.pacing.budget import Budget, Task

LEG = 1.0  # seconds
WAY_HOME = 0.3  # seconds for the last leg's result to arrive
WAITING = 0.05  # seconds between two yields


class Team(Protocol):
    """Workers, each of which answers with a copy of its own of one function."""

    def ask(self, question: Callable[[], tuple[Any, ...]]) -> None:
        """Give every idle worker something to do. `question` makes the arguments for one."""

    def answer(self, patience: float) -> Any:
        """The answer that came first, or None if none comes in so many seconds."""


class RemoteSearch:
    """Called in a worker process. A subclass says how the search begins, hears news and reports."""

    _task: Task | None = None

    def begin(self, budget: Budget, number: int, news: Any) -> Task:
        """`number` differs from worker to worker, for seeds."""
        raise NotImplementedError

    def hear(self, news: Any) -> None:
        raise NotImplementedError

    def report(self) -> Any:
        raise NotImplementedError

    def __call__(self, number: int, left: float, news: Any) -> tuple[Any]:
        now = time.monotonic()
        self._task = self._task or self.begin(Budget(time.monotonic, now + left), number, news)
        self.hear(news)
        for _ in self._task:
            if time.monotonic() >= now + min(LEG, left):
                break
        else:
            time.sleep(min(LEG, left))  # with nothing left to do, it must not be asked again at once
        return (self.report(),)


def keep_in_touch(team: Team, budget: Budget, news: Callable[[], Any], take: Callable[[Any], object]) -> Task:
    """Keep every remote search going until the time is up, and `take` each report."""
    number = 0

    def question() -> tuple[int, float, Any]:
        nonlocal number
        return (number := number + 1), max(0.0, budget.left() - WAY_HOME), news()

    while budget.left() > 0:
        began = time.monotonic()
        if budget.left() > 2 * WAY_HOME:
            team.ask(question)
        if answer := team.answer(WAITING):
            take(*answer)
        else:
            time.sleep(max(0.0, began + WAITING - time.monotonic()))
        yield
