"""Anneals a long timetable a window of time at a time, with prices standing in for all that lies outside.

In the whole timetable a move would re-time thousands of later operations, and a change early on could hardly be made
to fit the campaigns that follow it. In a window it costs the same however big the plant is.

An open window has nothing behind it: each machine pays its price for the time at which it is handed on, and what comes
later is planned anew. A closed one may delay nothing, so workers in different windows can add up their gains.
"""

import math
import threading
from collections.abc import Generator
from itertools import count
from typing import NamedTuple

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.construct.rule_tuning import RuleSettings, RuleTuning
from scheduler.solve.improve.local_search import WORK_PER_SLICE
from scheduler.solve.improve.penalties import set_penalties
from scheduler.solve.improve.sequence_annealing import SequenceSearch
from scheduler.solve.improve.window import Window, cut_window, with_all_before
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.prices import SlotPrices
from scheduler.solve.model.problem import NEVER, Floats, Mask, Problem, Timetable


class Shape(NamedTuple):
    operations_per_machine: int
    hot: float  # in typical costs
    cold: float


OPEN, CLOSED = Shape(7, 0.9, 0.2), Shape(35, 0.18, 0.03)
WASTE = 0.5  # a second of machine time, in seconds of a typical order's delay

# Open windows.
KEEP = 0.35  # the share of a window's orders that is fixed for good
CARRY = 0.8  # the share that the next window starts from; the rest is bent by the window's end, and dispatched anew
RULE_SHARE = 0.2  # of a window's time
LEAST_SECONDS = 0.1

# Closed windows.
FEWEST, MOST = 1000, 5000  # operations
STRIDE = 0.62  # of a window, from one to the next
SECONDS = 0.3  # for a window, if there is time
WINDOWS_PER_OFFER = 4
PRICED = 0.5  # the share of a machine's price that is charged for wasting its time
PENALTY = 100  # on a second past the window's end, in seconds of a typical order's delay


class Draft:
    """The timetable that the workers share. It keeps the gaps that they open, for the next window to use."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._lock = incumbent, threading.Lock()
        self.timetable = self._known = incumbent.best

    def put(self, window: Window, part: Timetable, cut_from: Timetable) -> None:
        """The part is dropped if it clashes with what another worker has put in since."""
        p = self._incumbent.problem
        followed = np.flatnonzero(p.operations["next"] >= 0)
        before, after = np.append(followed, p.arcs["before"]), np.append(followed + 1, p.arcs["after"])
        with self._lock:
            merged = window.put(part, self.timetable)
            untouched = all(
                np.array_equal(a[window.inside], b[window.inside])
                for a, b in zip(self.timetable[:4], cut_from[:4], strict=True)
            )
            if untouched and np.all(merged.start[after] >= merged.end[before]):
                self.timetable = merged

    def offer(self, repairer: Repairer) -> None:
        """If there is a better timetable from elsewhere, the work goes on with that."""
        timetable = repairer.timed(self.timetable)
        with self._lock:
            self._incumbent.offer(timetable)
            best = self._incumbent.best
            if best is not timetable and best is not self._known:
                self.timetable = best
            self._known = best


class WindowSearch:
    def __init__(self, incumbent: Incumbent, repairer: Repairer, prices: SlotPrices | None, *seed: int) -> None:
        self._incumbent, self._p, self._budget = incumbent, incumbent.problem, incumbent.budget
        self._repairer, self._prices, self._seeds = repairer, prices, ((*seed, turn) for turn in count())

    def roll(self, settings: RuleSettings, seconds: float) -> Task:
        """Plan the horizon from its beginning in open windows, into which a dispatching rule brings the orders."""
        p, whole, until = self._p, self._incumbent.best, self._budget.now() + seconds
        fixed = carried = np.zeros(len(p.operations), bool)
        size = math.ceil(OPEN.operations_per_machine * len(p.machines) * len(p.orders) / len(p.operations))
        while not fixed.all():
            left = ~fixed[p.orders["last"]]
            each = (until - self._budget.now()) / (1 + max(0, left.sum() - size) / (KEEP * size))
            if each < LEAST_SECONDS:  # too little time for so many windows: take fewer and larger ones
                size = math.ceil(1.3 * size)
            if not carried.all():
                whole, settings = yield from self._dispatched(whole, carried, settings, RULE_SHARE * each)
            chosen = _with_pins(p, whole, left, _soonest(p, whole, left, size))
            final = chosen.sum() == left.sum()
            window = cut_window(p, whole, fixed, chosen[p.operations["order"]] & ~fixed)
            part = yield from self._anneal(window, whole, (1 - RULE_SHARE) * each, OPEN, final)
            # The orders outside the window are left far in the future, in their old sequence.
            later = int(part.end.max()) * ~fixed
            whole = window.put(part, whole._replace(start=whole.start + later, end=whole.end + later))
            counts = (len(chosen) if final else math.ceil(share * size) for share in (KEEP, CARRY))
            kept, passed_on = (_soonest(p, whole, chosen, number)[p.operations["order"]] for number in counts)
            fixed, carried = (with_all_before(p, whole, fixed | more) for more in (kept, passed_on))
            yield
        self._incumbent.offer(self._repairer.timed(whole))

    def sweep(self, draft: Draft, begin: float) -> Task:
        """Go round the horizon in closed windows, from this share of it on, until the time is up."""
        p, budget, total = self._p, self._budget, len(self._p.operations)
        size = min(MOST, max(FEWEST, CLOSED.operations_per_machine * len(p.machines)))
        stride = int(STRIDE * size)
        seconds = min(SECONDS, budget.left() * stride / total)
        for turn in count():
            if turn % WINDOWS_PER_OFFER == 0 or budget.left() < (WINDOWS_PER_OFFER + 1) * seconds:
                draft.offer(self._repairer)
            if budget.left() <= 0:
                return
            # The first and the last window are cut short, so that the ends get their turns like all the rest.
            first, whole = (
                (int(begin * total) + turn * stride) % (total + size - stride) - (size - stride),
                draft.timetable,
            )
            starts = np.append(np.sort(whole.start), whole.start.max() + 1)
            start, end = starts[np.clip([first, first + size], 0, total)].tolist()
            if start < end:
                before = whole.start < start
                window = cut_window(p, whole, before, ~before & (whole.start < end), closed=True)
                draft.put(window, (yield from self._anneal(window, whole, seconds, CLOSED)), whole)
            yield

    def _anneal(
        self, window: Window, whole: Timetable, seconds: float, shape: Shape, final: bool = False
    ) -> Generator[None, None, Timetable]:
        """The search's own best leaves out the prices, so unless the window is `final`, its last timetable counts."""
        search, scales, part = (
            SequenceSearch(window.problem, *next(self._seeds)),
            self._repairer.scales,
            window.take(whole),
        )
        totals, graph = search.totals, search.graph
        totals["waste_rate"] = WASTE * scales.rate
        if shape is CLOSED:
            if self._prices:
                graph.waste_rate[:] = PRICED * self._prices.rates(self._p, part.start.min(), part.start.max())
            totals["penalty"] = PENALTY * scales.cost / scales.work + graph.waste_rate.max()
        first, objective = search.start_from(part), search.objective
        if shape is OPEN and self._prices and not final:
            graph.end_price[:] = _end_prices(self._p, self._prices, first, scales.rate)
        for passed in self._budget.lasting(seconds):
            if shape is OPEN:
                set_penalties(window.problem, scales, totals, search.makespan, totals["excess"] > 0)
                totals["waste_rate"] = WASTE * scales.rate * (1 - passed * final)
            search.run(
                scales.cost * shape.hot * (shape.cold / shape.hot) ** passed, WORK_PER_SLICE // (1 + (shape is CLOSED))
            )
            yield
        if shape is CLOSED:
            return search.current() if totals["excess"] <= first.excess and search.objective < objective else part
        return search.best() if final or totals["excess"] > search.rank[0] else search.current()

    def _dispatched(
        self, whole: Timetable, fixed: Mask, settings: RuleSettings, seconds: float
    ) -> Generator[None, None, tuple[Timetable, RuleSettings]]:
        """With all but the fixed operations by the rule, tuned a little further."""
        window = cut_window(self._p, whole, fixed, ~fixed)
        repairer = Repairer(window.problem)
        rest = Incumbent(window.problem, self._budget, repairer.timed(window.take(whole)))
        tuning = RuleTuning(rest, repairer, settings, *next(self._seeds))
        yield from tuning.task_from(int(np.percentile(tuning.result.start, 5)), seconds)
        whole = window.put(rest.best, whole)
        self._incumbent.offer(self._repairer.timed(whole))
        return whole, tuning.settings


def _end_prices(p: Problem, prices: SlotPrices, part: Timetable, rate: float) -> Floats:
    """[machine] its mean price per second around the end of its work in the window."""
    ends = np.full(len(p.machines), int(part.start.min()))
    np.maximum.at(ends, p.options["machine"][part.option], part.end)
    slots, last = (ends - prices.origin) // prices.slot, prices.values.shape[1] - 1
    radius = 1 + int(part.end.max() - part.start.min()) // (4 * prices.slot)
    paid, pools = np.cumsum(prices.values, axis=1), p.machines["pool"]
    low, high = (np.clip(slots + offset, 0, last) for offset in (-radius, radius))
    price = (paid[pools, high] - paid[pools, low]) / (2 * radius * prices.slot * rate)
    # Prices put nearly all the weight on the tightest stage, but the next tightest stalls it too now and then.
    return rate * (1.8 * np.sqrt(price) + 0.2) * ~p.machines["unlimited"]


def _soonest(p: Problem, timetable: Timetable, among: Mask, number: int) -> Mask:
    chosen = np.zeros(len(among), bool)
    chosen[np.argsort(np.where(among, timetable.end[p.orders["last"]], 8 * NEVER), kind="stable")[:number]] = True
    return chosen & among


def _with_pins(p: Problem, timetable: Timetable, among: Mask, chosen: Mask) -> Mask:
    """The orders too whose pinned starts lie among the chosen ones' work, which must go round them."""
    near = p.operations["pinned"] & (timetable.start <= timetable.end[p.orders["last"][chosen]].max())
    return chosen | (among & (np.bincount(p.operations["order"], near) > 0))
