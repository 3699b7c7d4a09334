"""A plan as tables: plain rows for the writers, pandas frames for library users.

An instant is a date-time if the plant has dates, else a number of time units. A duration is a number of time units.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from scheduler.planning.explain.late_orders import reasons
from scheduler.planning.explain.reasons import Reason
from scheduler.planning.results.facts import PlanFacts
from scheduler.plant.schedule import Operation, Visit, lanes
from scheduler.runtime.watch import Sample

if TYPE_CHECKING:
    import pandas as pd


class Table(NamedTuple):
    header: tuple[str, ...]
    rows: Sequence[tuple[Any, ...]]  # None is a blank cell


class ResultTables:
    """The tables of a run folder, and the look-ups behind them, each worked out once."""

    def __init__(self, plan: PlanFacts) -> None:
        self.plan = plan
        self._instants: dict[float | None, datetime | float | None] = {None: None}

    def instant(self, seconds: float | None) -> datetime | float | None:
        if seconds is not None and seconds not in self._instants:
            self._instants[seconds] = self.plan.plant.clock.instant(seconds)
        return self._instants[seconds]

    @cached_property
    def lanes(self) -> dict[str, list[Visit]]:
        return lanes(self.plan.plant, self.plan.schedule)

    @cached_property
    def changeovers(self) -> dict[tuple[str, int], int]:
        """Seconds of changeover before each step that has one."""
        visits = (visit for lane in self.lanes.values() for visit in lane if visit.changeover and not visit.wasted)
        return {(visit.operation.order, visit.operation.step): visit.changeover for visit in visits}

    @cached_property
    def reasons(self) -> dict[str, Reason]:
        return reasons(self.plan.plant, self.plan.schedule, self.plan.odds, self.lanes, self.plan.stints)

    @cached_property
    def extra_columns(self) -> tuple[str, ...]:
        """The headers of the planner's own order columns."""
        return tuple(dict.fromkeys(key for order in self.plan.plant.active_orders.values() for key in order.extra))

    @cached_property
    def schedule(self) -> Table:
        orders, unit = self.plan.plant.active_orders, self.plan.plant.clock.unit
        place = {name: index for index, name in enumerate(orders)}
        has_needs = bool(self.plan.plant.needs)
        rows = [
            (
                *(op.order, op.step, orders[op.order].product, op.machine),
                *(self.instant(op.start), self.instant(op.end)),
                *(self.changeovers.get((op.order, op.step), 0) / unit, op.status),
                *((self.instant(op.changeover_start),) if has_needs else ()),
            )
            for op in sorted(self.plan.schedule, key=lambda op: (place[op.order], op.step))
        ]
        header = ("order", "step", "product", "machine", "start", "end", "changeover", "status")
        return Table(header + ("changeover_start",) * has_needs, rows)

    @cached_property
    def staffing(self) -> Table:
        starts, rows = {op[:2]: op.start for op in self.plan.schedule}, []
        for crew, amount, start, end, use in self.plan.stints:
            parts: list[tuple[str, int, int]] = [(use.during, start, end)]
            if use.during == "tool":  # It is held through both, and the table tells them apart.
                begins = start if use.in_hand else min(end, max(start, starts[use.order, use.step]))
                parts = [("changeover", start, begins), ("work", begins, end)]
            rows += [
                (crew, use.need, amount, use.order, use.step, use.machine, during, *map(self.instant, (first, last)))
                for during, first, last in parts
                if first < last
            ]
        return Table(("crew", "need", "amount", "order", "step", "machine", "during", "start", "end"), rows)

    @cached_property
    def orders(self) -> Table:
        plan, rows = self.plan, []
        header = ("order", "due", "end", "lateness", "on_time_probability", "reason")
        header_tail = ("p50", "p90") if plan.odds else ()
        for name, order in plan.plant.active_orders.items():
            late, reason = plan.lateness[name], self.reasons.get(name)
            odds = plan.odds.orders[name] if plan.odds else None
            rows.append(
                (
                    *(name, self.instant(order.due), self.instant(plan.ends[name]), late / plan.plant.clock.unit),
                    *(odds.on_time if odds else float(not late), reason.sentence if reason else ""),
                    *((self.instant(round(odds.p50)), self.instant(round(odds.p90))) if odds else ()),
                    *(order.extra.get(key, "") for key in self.extra_columns),
                )
            )
        taken = {*header, "p50", "p90"}
        own = tuple(f"{key} (input)" if key.casefold() in taken else key for key in self.extra_columns)
        return Table(header + header_tail + own, rows)

    @cached_property
    def dispatch(self) -> Table:
        rows = [(*line[:4], self.instant(line.not_before)) for line in self.plan.dispatch]
        return Table(("order", "step", "runs_on", "priority", "not_before"), rows)

    @cached_property
    def convergence(self) -> Table:
        return Table(Sample._fields, self.plan.convergence)

    @cached_property
    def losses(self) -> Table:
        unit, odds = self.plan.plant.clock.unit, self.plan.odds
        rows = [(*loss[:3], loss.scrapped / unit, loss.reworked / unit) for loss in odds.losses] if odds else []
        return Table(("product", "step", "machine", "scrapped", "reworked"), rows)

    @cached_property
    def changes(self) -> Table:
        def place(op: Operation | None) -> tuple[object, ...]:
            return (op.machine, self.instant(op.start), self.instant(op.end)) if op else (None, None, None)

        changes = self.plan.revision.changes if self.plan.revision else ()
        rows = [(*change.key, *place(change.old), *place(change.new)) for change in changes]
        return Table(("order", "step", "old_machine", "old_start", "old_end", "machine", "start", "end"), rows)


class Frames:
    """The same tables as pandas frames. Each access gives a new frame, which the caller may change freely."""

    def __init__(self, plan: PlanFacts) -> None:
        self._tables = ResultTables(plan)

    @property
    def schedule(self) -> pd.DataFrame:
        changeovers = ("changeover_start",) if self._tables.plan.plant.needs else ()
        return self._frame(self._tables.schedule, "start", "end", *changeovers)

    @property
    def staffing(self) -> pd.DataFrame:
        """Who and what is used when; empty where the plant has no needs."""
        return self._frame(self._tables.staffing, "start", "end")

    @property
    def orders(self) -> pd.DataFrame:
        odds = ("p50", "p90") if self._tables.plan.odds else ()
        return self._frame(self._tables.orders, "due", "end", *odds)

    @property
    def dispatch(self) -> pd.DataFrame:
        return self._frame(self._tables.dispatch, "not_before")

    @property
    def convergence(self) -> pd.DataFrame:
        return self._frame(self._tables.convergence).astype(float).astype({"iteration": int})

    @property
    def losses(self) -> pd.DataFrame:
        """Expected scrapped and reworked time units; empty where nothing can fail."""
        return self._frame(self._tables.losses)

    @property
    def changes(self) -> pd.DataFrame:
        """The steps that differ from the previous plan; empty if there was none."""
        return self._frame(self._tables.changes, "old_start", "old_end", "start", "end")

    def _frame(self, table: Table, *instants: str) -> pd.DataFrame:
        import pandas as pd  # late, because it is slow to import and the command never needs it

        clock = self._tables.plan.plant.clock
        frame = pd.DataFrame(list(table.rows), columns=list(table.header))
        # A column of blanks, such as not_before, would otherwise have no usable type.
        for column in instants:
            if not clock.dated:
                frame[column] = frame[column].astype(float)
            else:
                frame[column] = pd.to_datetime(frame[column], utc=True).dt.tz_convert(clock.timezone)
        return frame
