"""Times and costs for given sequences: the graph driver as Python sees it."""

import numpy as np

from scheduler.solve.model.problem import Problem, Timetable
from scheduler.solve.schedule.graph import TOTALS, Graph, load, time_all
from scheduler.solve.schedule.right_shift import settle
from scheduler.solve.schedule.sequences import NODE, empty_sequences, times_in


class Evaluator:
    """Has arrays of its own, so each task needs its own."""

    def __init__(self, p: Problem) -> None:
        self._p, self._empty = p, empty_sequences(p)
        self._firsts = p.orders["first"].astype(np.int64)
        count, size = len(p.operations), len(self._empty)
        self.graph = Graph(
            nodes=self._empty.copy(),
            sequence=np.zeros(count, np.int32),
            position=np.zeros(count, np.int32),
            dirty=np.zeros(count, np.uint8),
            journal=np.zeros(size, NODE),
            journaled=np.zeros(size, np.int32),
            old_sequence=np.zeros(count, np.int32),
            stack=np.zeros(count, np.int32),
            held_back=np.zeros((3, count), np.int64),
            end_price=np.zeros(len(p.machines)),
            waste_rate=np.zeros(len(p.machines)),
            totals=np.zeros(2, TOTALS),
        )
        self.totals = self.graph.totals[0]

    def timed(self, given: Timetable) -> Timetable:
        """Keep the options and the machines' sequences, and work out the times and the cost."""
        self.load(given)
        time_all(self._p, self.graph)
        return self.timetable()

    def load(self, given: Timetable) -> None:
        """Put the operations into the graph, untimed. The given times only say in which turn they run."""
        p, graph = self._p, self.graph
        graph.nodes.view(np.uint8)[:] = self._empty.view(np.uint8)
        load(
            p,
            graph,
            np.lexsort((given.end, given.start)),
            given.option,
            given.start,
            self._firsts.copy(),
        )

    def timetable(self) -> Timetable:
        """Of the graph as it stands, with early orders held back."""
        p, graph, totals = self._p, self.graph, self.totals
        nodes = graph.nodes
        if p.has_earliness:
            settle(p, nodes := nodes.copy(), graph.sequence, graph.held_back)
        cost = float(totals["cost"] + totals["closing"] + p.sunk_cost)
        disruption = float(p.move_cost * totals["moves"] + totals["surcharge"])
        return times_in(p, nodes)._replace(cost=cost, excess=int(totals["excess"]), disruption=disruption)
