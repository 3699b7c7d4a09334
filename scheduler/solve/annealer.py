"""One annealing search: its arrays, and the mix of moves that it learns as it goes."""

import numpy as np
from numpy.typing import NDArray

from scheduler.solve.annealing import BEST, KIND, Walk, anneal, load
from scheduler.solve.chance import new_dice
from scheduler.solve.holding_back import settle
from scheduler.solve.lanes import NODE, empty_lanes
from scheduler.solve.moves import KINDS
from scheduler.solve.problem import NEVER, Ints, Problem, Timetable
from scheduler.solve.timing import TALLY, Board, objective


class Annealer:
    def __init__(self, problem: Problem, *seed: int) -> None:
        self._problem = problem
        self._empty = empty_lanes(problem)
        count, size = len(problem.operations), len(self._empty)
        self.board = Board(
            nodes=self._empty.copy(),
            sequence=np.zeros(count, np.int32),
            position=np.zeros(count, np.int32),
            dirty=np.zeros(count, np.uint8),
            journal=np.zeros(size, NODE),
            journaled=np.zeros(size, np.int32),
            old_sequence=np.zeros(count, np.int32),
            stack=np.zeros(count, np.int32),
            held_back=np.zeros((3, count), np.int64),
            toll=np.zeros(len(problem.machines)),
            thrift=np.zeros(len(problem.machines)),
            tally=np.zeros(2, TALLY),
        )
        cursors = np.arange(count, size, dtype=np.int32)
        kinds, best = np.zeros(len(KINDS), KIND), np.zeros(1, BEST)
        kinds["share"] = 1 / len(kinds)
        self.walk = Walk(new_dice(*seed), cursors, kinds, best, np.zeros((3, count), np.int64), np.array([0, 0.2]))
        self.tally = self.board.tally[0]

    def start_from(self, option: Ints, start: Ints, end: Ints) -> Timetable:
        """Take over the machines' sequences in these times, and return them timed and costed."""
        self.board.nodes.view(np.uint8)[:] = self._empty.view(np.uint8)
        self._put_in_sequence(np.lexsort((end, start)))
        load(self._problem, self.board, option, start)
        self.walk.best["excess"] = NEVER
        anneal(self._problem, self.board, self.walk, 0.0, 0)
        return self.best()

    def run(self, temperature: float, work: int) -> None:
        # Moves scatter the sequence; in time order, a change reaches over fewer places.
        sequence = self.board.sequence
        self._put_in_sequence(sequence[np.argsort(self.board.nodes["start"][sequence], kind="stable")])
        anneal(self._problem, self.board, self.walk, temperature, work)
        self._learn()

    @property
    def rank(self) -> tuple[int, float]:
        """Of the best timetable met."""
        return int(self.walk.best["excess"][0]), round(
            float(self.walk.best["cost"][0] + self.walk.best["trouble"][0]), 7
        )

    @property
    def makespan(self) -> int:
        return int(self.walk.best["makespan"][0])

    @property
    def objective(self) -> float:
        """Where the search stands now: the cost with the lures and the penalty."""
        return float(objective.py_func(self.board.tally.view(np.recarray)[0]))  # type: ignore[attr-defined]

    def current(self) -> tuple[Ints, Ints, Ints]:
        """The options, starts and ends where the search stands now."""
        nodes = self.board.nodes[: len(self.board.sequence)]
        return nodes["option"].astype(np.int64), nodes["start"].copy(), nodes["end"].copy()

    def best(self) -> Timetable:
        best = self.walk.best[0]
        option, start, end = self.walk.best_times.copy()
        return Timetable(option, start, end, float(best["cost"]), int(best["excess"]), float(best["trouble"]))

    def final(self, timetable: Timetable) -> Timetable:
        """The timetable with early orders held back. Until now its cost assumed that, but its times did not show it."""
        if not self._problem.has_earliness:
            return timetable
        timetable = self.start_from(*timetable[:3])
        nodes = self.board.nodes
        makespan = max(self._problem.least_makespan, int(timetable.end.max()))
        settle(self._problem, nodes, self.board.sequence, self.board.held_back, makespan)
        count = len(timetable.start)
        return timetable._replace(start=nodes["start"][:count].copy(), end=nodes["end"][:count].copy())

    def _put_in_sequence(self, sequence: NDArray[np.integer]) -> None:
        self.board.sequence[:] = sequence
        self.board.position[self.board.sequence] = np.arange(len(sequence))

    def _learn(self) -> None:
        """Give each kind of move a share of the work by how much it stirs the cost for that work."""
        kinds = self.walk.kinds
        work = np.maximum(kinds["work"], 1)
        merit = np.sqrt(kinds["moved"] / work)
        if merit.any():
            tries = (merit / merit.sum() + 0.015) * (kinds["tried"] + 1) / work
            kinds["share"] = 0.98 * tries / tries.sum() + 0.02 / len(kinds)
        for field in ("work", "tried", "moved"):
            kinds[field] = kinds[field] * 0.9
