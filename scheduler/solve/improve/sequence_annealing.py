"""Simulated annealing on the machines' sequences."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, kernel
from scheduler.solve.improve.moves import KINDS, Cursors, propose
from scheduler.solve.improve.old_plan_moves import propose_for_old_plan
from scheduler.solve.model.problem import NEVER, Floats, Ints, Problem, Records, Timetable, record
from scheduler.solve.model.random_numbers import RandomState, below, random_state, uniform
from scheduler.solve.schedule.audit import auditing, graph_is_right
from scheduler.solve.schedule.evaluation import Evaluator
from scheduler.solve.schedule.graph import (
    Graph,
    begin_change,
    objective,
    refresh_flows,
    reorder,
    retime,
    take_back,
    time_all,
)
from scheduler.solve.schedule.sequences import copy_times

KIND = record(share="f8", work="i8", tried="i8", moved="f8")  # one kind of move, and how it has done
BEST = record(cost="f8", disruption="f8", excess="i8", guidance="f8", makespan="i8")
SMALL = 1000  # operations, up to which copying out each new best costs nothing to speak of
FOR_OLD_PLAN = 0.3  # the share of moves that concern the old plan, where there is one


class Annealing(NamedTuple):
    random: RandomState
    cursors: Cursors
    kinds: Records
    best: Records  # [0] the figures of the best timetable met
    best_times: Ints  # [field of a timetable, operation]
    focus: Floats  # [0] the position reached, [1] the chance of trying an operation that delays nothing


class SequenceSearch:
    """Its arrays, and the mix of moves that it learns as it goes. The caller may set the rates in `totals`."""

    def __init__(self, problem: Problem, *seed: int) -> None:
        self._problem, self._evaluator, count = problem, Evaluator(problem), len(problem.operations)
        self.graph, self.totals = self._evaluator.graph, self._evaluator.totals
        cursors = np.arange(count, len(self.graph.nodes), dtype=np.int32)
        kinds, best_times = np.zeros(len(KINDS), KIND), np.zeros((4, count), np.int64)
        kinds["share"] = 1 / len(kinds)
        self.state = Annealing(random_state(*seed), cursors, kinds, np.zeros(1, BEST), best_times, np.array([0, 0.2]))
        self._audit = auditing() or None

    def start_from(self, timetable: Timetable) -> Timetable:
        """Take over its sequences, and return them timed and costed."""
        timetable = self._evaluator.timed(timetable)
        self.state.best["excess"] = NEVER
        anneal(self._problem, self.graph, self.state, 0.0, 0, self._audit)
        return timetable

    def run(self, temperature: float, work: int) -> None:
        # Moves scatter the sequence; in time order, a change reaches over fewer places.
        graph = self.graph
        graph.sequence[:] = graph.sequence[np.argsort(graph.nodes["start"][graph.sequence], kind="stable")]
        graph.position[graph.sequence] = np.arange(len(graph.sequence))
        time_all(self._problem, graph)
        anneal(self._problem, graph, self.state, temperature, work - len(graph.sequence), self._audit)
        self._learn()

    @property
    def rank(self) -> tuple[int, float]:
        """Of the best timetable met."""
        best = self.state.best[0]
        return int(best["excess"]), round(float(best["cost"] + best["disruption"]), 7)

    @property
    def makespan(self) -> int:
        return int(self.state.best["makespan"][0])

    @property
    def objective(self) -> float:
        """Where the search stands now: the cost with the guidance and the penalty."""
        return float(objective.py_func(self.graph.totals.view(np.recarray)[0]))  # type: ignore[attr-defined]

    def current(self) -> Timetable:
        """Where the search stands now."""
        if self._problem.has_earliness:
            time_all(self._problem, self.graph)  # a move that was taken back has left its own times for early orders
        return self._evaluator.timetable()

    def best(self) -> Timetable:
        option, changeover_start, start, end = self.state.best_times.copy()
        cost, moves, excess = self.state.best[["cost", "disruption", "excess"]][0].tolist()
        best = Timetable(option, changeover_start, start, end, cost, excess, moves)
        return self._spare.timed(best) if self._problem.has_earliness else best

    @cached_property
    def _spare(self) -> Evaluator:
        return Evaluator(self._problem)

    def _learn(self) -> None:
        """Give each kind of move a share of the work by how much it stirs the cost for that work."""
        kinds = self.state.kinds
        work = np.maximum(kinds["work"], 1)
        merit = np.sqrt(kinds["moved"] / work)
        if merit.any():
            tries = (merit / merit.sum() + 0.015) * (kinds["tried"] + 1) / work
            kinds["share"] = 0.98 * tries / tries.sum() + 0.02 / len(kinds)
        for name in ("work", "tried", "moved"):
            kinds[name] = kinds[name] * 0.9


@inline
def _keep_if_best(p: Problem, g: Graph, a: Annealing) -> bool:
    totals, best = g.totals[0], a.best[0]
    cost, moves = totals.cost + totals.closing + p.sunk_cost, p.move_cost * totals.moves + totals.surcharge
    loss = cost + moves - best.cost - best.disruption
    if totals.excess != best.excess:
        better = totals.excess < best.excess
    else:
        better = loss < -1e-7 or (loss <= 1e-7 and totals.guidance < best.guidance - 1e-9)
    if better:
        best.cost, best.disruption, best.excess = cost, moves, totals.excess
        best.guidance, best.makespan = totals.guidance, totals.makespan
        copy_times(g.nodes, a.best_times)
    return better


@inline
def _draw_kind(a: Annealing) -> int:
    draw, kind = uniform(a.random), 0
    while kind < len(a.kinds) - 1 and draw >= a.kinds[kind].share:
        draw, kind = draw - a.kinds[kind].share, kind + 1
    return kind


@kernel
def anneal(p: Problem, g: Graph, a: Annealing, temperature: float, work: int, audit: bool | None) -> None:
    """Try moves until about `work` operations have been timed. With an `audit` of None, none is compiled in."""
    count, totals, random, place = len(g.sequence), g.totals[0], a.random, int(a.focus[0])
    until, refreshed, copied = totals.work + work, totals.work, totals.work - count
    _keep_if_best(p, g, a)
    while totals.work < until:
        begin_change(g)
        place = (place + 1 + below(random, 3)) % count
        while g.nodes[g.sequence[place]].flow == 0 and uniform(random) > a.focus[1]:
            place = (place + 1) % count
        began, choice, limit = totals.work, _draw_kind(a), 1e-9 - temperature * math.log(1.0 - uniform(random))
        kind = a.kinds[choice]
        if p.move_cost > 0 and uniform(random) < FOR_OLD_PLAN:
            applies = propose_for_old_plan(p, g, a.cursors, random, g.sequence[place])
        else:
            applies = propose(p, g, a.cursors, random, choice, g.sequence[place])
        totals.work += 4 + totals.saved
        timed = applies and reorder(p, g) and retime(p, g, limit)
        change = objective(totals) - objective(g.totals[1])
        if timed and change <= limit:
            kind.moved, totals.stale = kind.moved + abs(change) * (abs(change) > 1e-9), True
            if (count <= SMALL or totals.work - copied > count) and _keep_if_best(p, g, a):
                copied = totals.work
        else:
            take_back(g)
        kind.tried, kind.work = kind.tried + 1, kind.work + totals.work - began
        if audit is not None and not graph_is_right(p, g):
            raise AssertionError("After a move, the incremental timing differs from a full one")
        if totals.stale and totals.work - refreshed > count // 2:
            refresh_flows(p, g)
            refreshed = totals.work
    a.focus[0] = place
    _keep_if_best(p, g, a)
