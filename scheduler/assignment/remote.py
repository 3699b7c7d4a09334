"""Searches on a cluster's workers, beside those at home. They get the prices and the best solution from there."""

import time

from scheduler.assignment.incumbent import Incumbent, Prices
from scheduler.assignment.instance import Instance, Solution
from scheduler.assignment.search import Approach, work
from scheduler.lagrange.relay import Workplace
from scheduler.pacing.budget import Budget, Task
from scheduler.pacing.remote import WAITING, RemoteSearch, keep_in_touch

News = tuple[Solution, Prices]


def remote_searches(incumbent: Incumbent, approach: Approach, workplace: Workplace) -> Task:
    stale = approach.method is not None and approach.method.traits.visit == "stale"
    while incumbent.prices is None or (
        stale and incumbent.proving
    ):  # until then the workers may have subproblems to solve
        time.sleep(WAITING)
        yield
    team = workplace.team(_Searcher(incumbent.instance, approach._replace(method=None)))
    yield from keep_in_touch(team, incumbent.budget, lambda: (incumbent.best, incumbent.prices), incumbent.offer)


class _Searcher(RemoteSearch):
    def __init__(self, instance: Instance, approach: Approach) -> None:
        self._instance, self._approach = instance, approach

    def begin(self, budget: Budget, number: int, news: News) -> Task:
        self._incumbent = Incumbent(self._instance, budget)
        return work(self._incumbent, self._approach, 1000 + number)

    def hear(self, news: News) -> None:
        self._incumbent.offer(news[0])
        self._incumbent.prices = news[1]

    def report(self) -> Solution:
        return self._incumbent.best
