"""One annealing search on the builder's list: its arrays."""

import numpy as np

from scheduler.solve.builder import Taste
from scheduler.solve.chance import new_dice
from scheduler.solve.lanes import empty_lanes
from scheduler.solve.pressure import apply_pressure
from scheduler.solve.problem import NEVER, Floats, Ints, Problem, Timetable
from scheduler.solve.reordering import ENTRY, STATE, Listing, reorder_list
from scheduler.solve.repair import DEPTH, Repairer


class ListSearch:
    def __init__(self, p: Problem, repairer: Repairer, whole: bool, *seed: int) -> None:
        """With `whole`, the list is of whole orders; without, of single operations."""
        self._p, self._repairer, self._whole = p, repairer, whole
        self._empty = empty_lanes(p)
        count, scales = len(p.operations), repairer.scales
        length = len(p.orders) if whole else count
        self.listing = Listing(
            nodes=self._empty.copy(),
            orders=np.zeros(length, np.int64),
            spare=np.zeros(length, np.int64),
            entries=np.zeros(length + 1, ENTRY),
            placed_to=np.zeros(len(p.orders), np.int64),
            yielding=np.flatnonzero(p.operations["yields"]).astype(np.int32),
            held_back=np.zeros((3, count), np.int64),
            best_times=np.zeros((3, count), np.int64),
            state=np.zeros(1, STATE),
            dice=new_dice(*seed),
        )
        self.listing.entries["makespan"][0] = p.least_makespan
        self.state = self.listing.state[0]
        self.state["whole"], self.state["span"], self.state["margin"] = whole, 60 if whole else 150, 3 * scales.cost
        pools = repairer.pool_of[p.options["machine"]]
        choice = np.mean(pools[p.operations["options_from"]] != pools[p.operations["options_to"] - 1])
        self.state["pinning"] = 0.3 * choice
        self.taste = Taste(scales.rate, 0.5 * scales.rate, np.full(count, -1), repairer.pool_of, DEPTH)

    def start_from(self, timetable: Timetable, pinned: bool) -> None:
        """List by the timetable's starts. With `pinned`, operations keep their machines until a move frees them."""
        self._list_by(timetable.start)
        self.taste.pinned[:] = self.taste.pool_of[self._p.options["machine"][timetable.option]] if pinned else -1
        self.state["best_excess"], self.state["best_makespan"] = NEVER, timetable.end.max()

    def run(self, temperature: float, work: int) -> None:
        listing, state = self.listing, self.state
        reorder_list(self._p, listing, self.taste, 0.0, 0)
        broken = listing.entries["excess"][-1] > 0
        apply_pressure(self._p, self._repairer.scales, state, int(state["best_makespan"]), broken)
        if not self._whole:
            # Entries that are near in the list should be near in time, or moving them changes nothing.
            self._list_by(listing.nodes["start"][: len(listing.orders)])
        reorder_list(self._p, listing, self.taste, temperature, work)

    @property
    def rank(self) -> tuple[int, float]:
        return int(self.state["best_excess"]), round(float(self.state["best_cost"]), 7)

    def best(self) -> Timetable:
        return self._repairer.timed(*self.listing.best_times)

    def _list_by(self, starts: Ints | Floats) -> None:
        p, listing = self._p, self.listing
        if self._whole:
            middles = np.add.reduceat(starts, p.orders["first"]) / (p.orders["last"] + 1 - p.orders["first"])
            listing.orders[:] = np.argsort(middles, kind="stable")
        else:
            listing.orders[:] = p.operations["order"][np.argsort(starts, kind="stable")]
        listing.nodes.view(np.uint8)[:] = self._empty.view(np.uint8)
        listing.placed_to[:], self.state["placed"] = p.orders["first"], 0
