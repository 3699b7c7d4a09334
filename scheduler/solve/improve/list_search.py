"""One annealing search on the decoder's list: its arrays."""

import numpy as np

from scheduler.solve.construct.repair import Repairer
from scheduler.solve.improve.list_annealing import ENTRY, STATE, Listing, reorder_list
from scheduler.solve.improve.penalties import set_penalties
from scheduler.solve.model.problem import NEVER, Floats, Ints, Problem, Timetable
from scheduler.solve.model.random_numbers import random_state
from scheduler.solve.schedule.audit import auditing
from scheduler.solve.schedule.decoder import DEPTH, begin_decoding, new_decoding
from scheduler.solve.schedule.placing import Criteria


class ListSearch:
    def __init__(self, p: Problem, repairer: Repairer, whole: bool, *seed: int) -> None:
        """With `whole`, the list is of whole orders; without, of single operations."""
        self._p, self._repairer, self._whole = p, repairer, whole
        count, scales = len(p.operations), repairer.scales
        length = len(p.orders) if whole else count
        self.listing = Listing(
            decoding=new_decoding(p),
            orders=np.zeros(length, np.int64),
            spare=np.zeros(length, np.int64),
            entries=np.zeros(length + 1, ENTRY),
            yielding=np.flatnonzero(p.operations["yields"]).astype(np.int32),
            held_back=np.zeros((3, count), np.int64),
            best_times=np.zeros((4, count), np.int64),
            state=np.zeros(1, STATE),
            random=random_state(*seed),
        )
        self.listing.entries["makespan"][0] = p.least_makespan
        self.state = self.listing.state[0]
        self.state["whole"], self.state["span"], self.state["margin"] = whole, 60 if whole else 150, 3 * scales.cost
        first, last = (repairer.pools(edge) for edge in (p.operations["options_from"], p.operations["options_to"] - 1))
        self.state["choosing"] = 0.3 * np.mean((first != last) | (p.move_cost > 0))
        self.criteria = Criteria(scales.rate, 0.5 * scales.rate, np.full(count, -1), repairer.pool_of, DEPTH)
        self._audit = new_decoding(p) if auditing() else None

    def start_from(self, timetable: Timetable, forced: bool) -> None:
        """List by the timetable's starts. With `forced`, operations keep their machines until a move frees them."""
        self.criteria.forced[:] = self._repairer.pools(timetable.option) if forced else -1
        if self._p.move_cost:
            waited = timetable.start >= self._p.operations["old_start"]
            self.listing.decoding.nodes["stays"][: len(waited)] = waited & ~self._p.operations["pinned"]
        self._list_by(timetable.start)
        self.state["best_excess"], self.state["best_makespan"] = NEVER, timetable.end.max()

    def run(self, temperature: float, work: int) -> None:
        listing, state = self.listing, self.state
        reorder_list(self._p, listing, self.criteria, 0.0, 0, self._audit)
        broken = listing.entries["excess"][-1] > 0
        set_penalties(self._p, self._repairer.scales, state, int(state["best_makespan"]), broken)
        if not self._whole:
            # Entries that are near in the list should be near in time, or moving them changes nothing.
            self._list_by(listing.decoding.nodes["start"][: len(listing.orders)])
        reorder_list(self._p, listing, self.criteria, temperature, work, self._audit)

    @property
    def rank(self) -> tuple[int, float]:
        return int(self.state["best_excess"]), round(float(self.state["best_cost"]), 7)

    def best(self) -> Timetable:
        return self._repairer.timed(Timetable(*self.listing.best_times))

    def _list_by(self, starts: Ints | Floats) -> None:
        p, listing = self._p, self.listing
        if self._whole:
            middles = np.add.reduceat(starts, p.orders["first"]) / (p.orders["last"] + 1 - p.orders["first"])
            listing.orders[:] = np.argsort(middles, kind="stable")
        else:
            listing.orders[:] = p.operations["order"][np.argsort(starts, kind="stable")]
        begin_decoding(p, listing.decoding, self.criteria)
        self.state["placed"] = 0
