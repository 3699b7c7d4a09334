"""What the reports say about the difference from the previous plan."""

from typing import NamedTuple

from scheduler.planning.results.facts import PlanFacts
from scheduler.planning.results.revision import Revision
from scheduler.plant.cost import lateness
from scheduler.report import words

NAMED = 5
MOST_ROWS = 200


class Row(NamedTuple):
    order: str
    place: int  # among the plant's orders, for the link to the chart
    cells: tuple[str, ...]


class ChangeFindings:
    def __init__(self, plan: PlanFacts, revision: Revision) -> None:
        self._plan, self._revision, self._clock = plan, revision, plan.plant.clock
        self._index = {name: index for index, name in enumerate(plan.plant.active_orders)}

    @property
    def sentences(self) -> list[str]:
        revision, plan = self._revision, self._plan
        waiting = words.counted(sum(op.status in ("planned", "frozen") for op in plan.schedule), "step")
        moved = (
            f"{revision.moved:,} of the {waiting} still to do moved, {revision.reassigned:,} of them to another "
            f"machine. A move had to save {words.number(revision.move_cost)}."
        )
        said = [moved if revision.moved else "No step that is still to do has moved."]
        said += [self._new_order(name) for name in revision.added[:NAMED]]
        if len(revision.added) > NAMED:
            said.append(f"There are {words.counted(len(revision.added) - NAMED, 'more new order')}.")
        if gone := revision.removed:
            rest = f" and {len(gone) - NAMED:,} more" * (len(gone) > NAMED)
            said.append(f"No longer in the plan: {', '.join(gone[:NAMED])}{rest}.")
        cost = f"The cost was {words.number(revision.old_cost)} and is {words.number(plan.cost)}."
        if rise := round(revision.cost_to_others, 6):
            others = "the other orders" if revision.added else "the orders"
            cost += f" Lateness costs {others} {words.number(abs(rise))} {'more' if rise > 0 else 'less'} than before."
        released = (f"Released from the freeze: {one}" for one in revision.released)
        return [*said, cost, *revision.restarted, *revision.unpinned, *released]

    @property
    def slips(self) -> list[Row]:
        rows, clock = [], self._clock
        for name, old_end, end in self._revision.slips[:MOST_ROWS]:
            order = self._plan.plant.active_orders[name]
            state = "no due date" if order.due is None else "later" if lateness(order, old_end) else "now late"
            cells = words.when(clock, old_end), words.when(clock, end), words.total(clock, end - old_end), state
            rows.append(Row(name, self._index[name], cells))
        return rows

    @property
    def moves(self) -> list[Row]:
        """The soonest first: those are the ones that the floor must hear of."""
        pairs = [(one.old, one.new) for one in self._revision.changes if one.old and one.new and one.moved]
        pairs.sort(key=lambda pair: min(op.start for op in pair))
        return [
            Row(
                new.order,
                self._index[new.order],
                (str(new.step), *(f"{op.machine}, {words.when(self._clock, op.start)}" for op in (old, new))),
            )
            for old, new in pairs[:MOST_ROWS]
        ]

    def _new_order(self, name: str) -> str:
        plan, late = self._plan, self._plan.lateness[name]
        verdict = f", {words.total(self._clock, late)} late" if late else ", on time"
        dated = plan.plant.active_orders[name].due is not None
        return f"New order {name} ends {words.when(self._clock, plan.ends[name])}{verdict * dated}."
