"""Searches on a cluster's workers, beside those at home. They get the prices and the best timetable from there."""

import time

from scheduler.lagrange.relay import Workplace
from scheduler.pacing.budget import Budget, Task
from scheduler.pacing.remote import WAITING, RemoteSearch, keep_in_touch
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.prices import SlotPrices
from scheduler.solve.model.problem import Problem, Timetable
from scheduler.solve.strategy.search import Search
from scheduler.solve.strategy.worker import Approach

News = tuple[Timetable, SlotPrices | None]


def remote_searches(search: Search, workplace: Workplace) -> Task:
    incumbent, method = search.incumbent, search.approach.method
    while method and method.traits.visit == "stale" and search.shared.proving:  # the workers have subproblems to solve
        time.sleep(WAITING)
        yield
    team = workplace.team(_Searcher(incumbent.problem, search.approach._replace(method=method and method.bare)))
    yield from keep_in_touch(
        team,
        incumbent.budget,
        lambda: (incumbent.best, incumbent.prices if search.shared.priced else None),
        incumbent.offer,
    )


class _Searcher(RemoteSearch):
    def __init__(self, p: Problem, approach: Approach) -> None:
        self._p, self._approach = p, approach

    def begin(self, budget: Budget, number: int, news: News) -> Task:
        self._search = Search(Incumbent(self._p, budget, news[0]), self._approach)
        return self._search.work(self._approach.workers + number)

    def hear(self, news: News) -> None:
        best, prices = news
        self._search.incumbent.offer(best)
        if prices and not self._search.incumbent.prices:
            self._search.incumbent.prices, self._search.shared.priced = prices, True

    def report(self) -> Timetable:
        return self._search.incumbent.best
