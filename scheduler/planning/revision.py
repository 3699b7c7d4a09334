"""How a plan differs from the one before it."""

from dataclasses import dataclass
from typing import NamedTuple

from scheduler.plant.cost import lateness
from scheduler.plant.model import Plant
from scheduler.plant.schedule import Operation, Schedule, order_ends

WORTH_IT = 0.01  # of the cost: a plan that hurts nobody is given up only for a greater saving


class Change(NamedTuple):
    old: Operation | None  # None for a step that is new
    new: Operation | None  # None for one that is gone

    @property
    def key(self) -> tuple[str, int]:
        return next((op.order, op.step) for op in self if op)

    @property
    def moved(self) -> bool:
        """Whether work that is still to do has another machine or start."""
        old, new = self
        if old is None or new is None or new.status in ("done", "running"):
            return False
        return (old.machine, old.start) != (new.machine, new.start)

    @property
    def reassigned(self) -> bool:
        return self.moved and len({op.machine for op in self if op}) > 1


class Slip(NamedTuple):
    """An order that is late and ends later than it did. With no due date, ending later is enough."""

    order: str
    old_end: int
    end: int


@dataclass(frozen=True)
class Revision:
    changes: tuple[Change, ...]
    slips: tuple[Slip, ...]  # the worst first
    added: tuple[str, ...]  # orders
    removed: tuple[str, ...]
    old_cost: float
    cost_to_others: float  # the rise in the cost of lateness, over the orders that both plans have
    move_cost: float
    released: tuple[str, ...] = ()  # a sentence for each step that the freeze could not keep
    restarted: tuple[str, ...] = ()  # and for each that a breakdown has spoiled
    unpinned: tuple[str, ...] = ()  # and for each pin that has lapsed

    @property
    def moved(self) -> int:
        return sum(change.moved for change in self.changes)

    @property
    def reassigned(self) -> int:
        return sum(change.reassigned for change in self.changes)


def changes_between(old: Schedule, new: Schedule) -> tuple[Change, ...]:
    """The steps whose machine, start or end differs, by order and step."""
    before, after = ({(op.order, op.step): op for op in schedule} for schedule in (old, new))
    pairs = (Change(before.get(key), after.get(key)) for key in sorted(before.keys() | after.keys()))
    return tuple(pair for pair in pairs if not pair.old or not pair.new or pair.old[:5] != pair.new[:5])


def slips_between(plant: Plant, old: Schedule, new: Schedule) -> tuple[Slip, ...]:
    old_ends, orders = order_ends(old), plant.active_orders
    slips = [
        Slip(name, old_ends[name], end)
        for name, end in order_ends(new).items()
        if end > old_ends.get(name, end) and (orders[name].due is None or lateness(orders[name], end))
    ]
    return tuple(sorted(slips, key=lambda slip: (orders[slip.order].due is None, slip.old_end - slip.end)))


def revision_of(plant: Plant, old: Schedule, new: Schedule, old_cost: float, move_cost: float) -> Revision:
    old_ends, ends = order_ends(old), order_ends(new)
    rise = sum(
        order.weight * (lateness(order, ends[name]) - lateness(order, old_ends[name]))
        for name, order in plant.active_orders.items()
        if name in old_ends
    )
    return Revision(
        changes=changes_between(old, new),
        slips=slips_between(plant, old, new),
        added=tuple(name for name in plant.active_orders if name not in old_ends),
        removed=tuple(name for name in old_ends if name not in ends),
        old_cost=old_cost,
        cost_to_others=rise / plant.clock.unit,
        move_cost=move_cost,
    )
