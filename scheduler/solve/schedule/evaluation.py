"""Times and costs for given sequences: the graph driver as Python sees it, and its stand-in where there are people."""

from functools import cached_property

import numpy as np

from scheduler.compiling import kernel
from scheduler.solve.model.problem import Ints, Problem, Records, Timetable, disruption, staffed
from scheduler.solve.schedule.costs import earliness_cost, lateness_cost, moves_of
from scheduler.solve.schedule.decoder import DEPTH, Decoding, decode, new_decoding
from scheduler.solve.schedule.graph import TOTALS, Graph, load, time_all
from scheduler.solve.schedule.placing import Criteria
from scheduler.solve.schedule.right_shift import settle
from scheduler.solve.schedule.sequences import NODE, empty_sequences, times_in
from scheduler.solve.schedule.staffing import timed_changeover
from scheduler.solve.schedule.timing import change_over, changeover, order_ready, overrun, overstay, overwait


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
        """Keep the options and the machines' sequences, and work out the times and the cost.

        With people or tools, sequences do not settle the times. Those given must then be a decoder's, and are kept.
        """
        if staffed(self._p):
            timetable, too_soon = self._assessed(given)
            return self._assessed(self._unpinned(given))[0] if too_soon else timetable
        self.load(given)
        time_all(self._p, self.graph)
        return self.timetable()

    def _assessed(self, given: Timetable) -> tuple[Timetable, bool]:
        """With its cost, and whether a step starts before its order is ready for it, as a pinned one may."""
        self.load(given)
        times = np.array(given[:4], np.int64)
        cost, excess, moves, too_soon = _assess(self._p, self.graph.nodes, times)
        return Timetable(times[0], times[1], times[2], times[3], cost, excess, disruption(self._p, moves)), too_soon

    def _unpinned(self, given: Timetable) -> Timetable:
        """Decoded again in its own turn, with no places kept for the pins."""
        p, decoding = self._p, self._decoding
        machines = p.options["machine"][given.option].astype(np.int64)
        decode(
            p,
            decoding,
            Criteria(1.0, 0.0, machines, np.arange(len(p.machines)), DEPTH),
            np.lexsort((given.end, given.start)),
        )
        return times_in(p, decoding.nodes)

    @cached_property
    def _decoding(self) -> Decoding:
        decoding = new_decoding(self._p)
        decoding.nodes["pinned"] = False
        return decoding._replace(pins=decoding.pins[:0])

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
        moved = float(p.move_cost * totals["moves"] + totals["surcharge"])
        return times_in(p, nodes)._replace(cost=cost, excess=int(totals["excess"]), disruption=moved)


@kernel
def _assess(p: Problem, nodes: Records, times: Ints) -> tuple[float, int, int, bool]:
    """The cost, excess and moves of given times. A changeover that needs nobody is set to follow the job before it."""
    cost, excess, moves, makespan, too_soon = p.sunk_cost, 0, 0, p.least_makespan, False
    for number in range(len(p.operations)):
        nodes[number].start, nodes[number].end = times[2, number], times[3, number]
    for number, operation in enumerate(p.operations):
        node, order = nodes[number], p.orders[operation.order]
        option, earlier = p.options[node.option], p.options[nodes[node.before].option]
        between, seconds = changeover(p, earlier, option), timed_changeover(p, earlier, option)
        begins, changed = change_over(p, option, times[1, number] if seconds else nodes[node.before].end, between.time)
        times[1, number] = begins if between.time else node.start
        excess += overstay(p, option, begins if seconds else node.start, changed if seconds else node.start, node.end)
        excess += overrun(p, operation, option, node.start, node.end) + overwait(p, nodes, number, node.start)
        too_soon |= order_ready(p, nodes, number).at > node.start
        cost, makespan = cost + option.cost + between.cost, max(makespan, node.end)
        if operation.next < 0:
            cost += lateness_cost(order, node.end) + earliness_cost(order, node.end)
        moves += moves_of(operation, node.option, node.start)
    return cost + p.makespan_rate * makespan, excess, moves, too_soon
