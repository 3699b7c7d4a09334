"""The plant as the planner describes it. Every time is in seconds; an instant counts from the plant's start."""

import math
from collections import defaultdict
from datetime import datetime
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from scheduler.plant.clock import Clock, TimeUnit

NO_MACHINE = "none"
ANY_PRODUCT = "*"

Name = Annotated[str, Field(min_length=1)]
Amount = Annotated[float, Field(ge=0)]
Seconds = Annotated[int, Field(ge=0)]
Rate = Annotated[float, Field(ge=0, lt=1)]


def whole_seconds(seconds: float) -> int:
    """Round a duration up, after dropping the noise below a millisecond that spreadsheets add."""
    return math.ceil(round(seconds, 3))


class Row(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Order(Row):
    name: Name
    product: Name
    quantity: Amount = 1
    release: int = 0
    due: float | None = None
    deadline: int | None = None
    weight: Amount = 1
    earliness_weight: Amount = 0
    cancelled: bool = False
    extra: dict[str, str] = Field(default_factory=dict)  # the planner's own columns, by header

    @model_validator(mode="before")
    @classmethod
    def _product_defaults_to_name(cls, given: Any) -> Any:
        if isinstance(given, dict) and not given.get("product"):
            return {**given, "product": given.get("name")}
        return given


class Routing(Row):
    """One way to do one step of a product. `machine` is a machine, a group or NO_MACHINE."""

    product: Name
    step: int
    machine: Name
    duration: Amount = 0  # not yet rounded: only the sum with the per-unit part is
    duration_per_unit: Amount = 0
    cost: Amount = 0
    pausable: bool = True
    min_wait: Seconds = 0
    max_wait: Seconds | None = None
    scrap_rate: Rate = 0
    rework_rate: Rate = 0

    def work(self, quantity: float) -> int:
        return whole_seconds(self.duration + quantity * self.duration_per_unit)


class Machine(Row):
    name: Name
    group: Name | None = None
    calendar: Name | None = None
    available_from: int = 0
    available_until: int | None = None
    initial_product: Name | None = None


class Changeover(Row):
    """`source` and `target` are a product, a family or ANY_PRODUCT; `machine` a machine, a group or None for all."""

    machine: Name | None = None
    source: Name
    target: Name
    duration: Seconds = 0
    cost: Amount = 0


class Shift(Row):
    """Weekly open time. A shift that closes at or before it opens runs past midnight."""

    calendar: Name
    days: tuple[Annotated[int, Field(ge=0, le=6)], ...] = Field(min_length=1)  # Monday is 0
    opens: Annotated[int, Field(ge=0, le=86400)]  # seconds after midnight on the wall clock
    closes: Annotated[int, Field(ge=0, le=86400)]


class Downtime(Row):
    machine: Name | None = None
    start: int
    end: int
    reason: str = ""


class Attempt(Row):
    """What really happened to one step. No end: still running."""

    order: Name
    step: int
    machine: Name
    start: int
    end: int | None = None
    result: Literal["ok", "scrapped", "rework"] = "ok"


class Settings(Row):
    start: datetime | None = None  # wall clock in `timezone`; None if times are plain numbers
    now: int = 0
    timezone: str | None = None
    time_unit: TimeUnit = "hours"
    makespan_weight: Amount | None = None
    changeover_weight: Amount = 0
    recovery_period: Amount = 0
    max_wait: Seconds | None = None


class Plant(Row):
    """All tables of one plant. The look-ups are cached, so derive a changed plant with `replace`."""

    orders: tuple[Order, ...]
    routings: tuple[Routing, ...]
    machines: tuple[Machine, ...] = ()
    families: dict[str, str] = Field(default_factory=dict)  # by product
    changeovers: tuple[Changeover, ...] = ()
    shifts: tuple[Shift, ...] = ()
    downtime: tuple[Downtime, ...] = ()
    progress: tuple[Attempt, ...] = ()
    settings: Settings = Settings()

    def replace(self, **tables: Any) -> Self:
        return type(self)(**{name: getattr(self, name) for name in type(self).model_fields} | tables)

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.settings.start, self.settings.timezone, self.settings.time_unit)

    @cached_property
    def active_orders(self) -> dict[str, Order]:
        return {order.name: order for order in self.orders if not order.cancelled}

    @cached_property
    def machine_named(self) -> dict[str, Machine]:
        """Every machine, in table order. Without a machines table, each name in the routings is one."""
        if self.machines:
            return {machine.name: machine for machine in self.machines}
        names = dict.fromkeys(row.machine for row in self.routings if row.machine != NO_MACHINE)
        return {name: Machine(name=name) for name in names}

    @cached_property
    def members(self) -> dict[str, list[str]]:
        """The machines that a name in the `machine` column of a routing stands for, in table order."""
        members: dict[str, list[str]] = defaultdict(list, {NO_MACHINE: [NO_MACHINE]})
        for machine in self.machine_named.values():
            members[machine.name].append(machine.name)
            if machine.group and machine.group != machine.name:
                members[machine.group].append(machine.name)
        return dict(members)

    @cached_property
    def routes(self) -> dict[str, dict[int, dict[str, Routing]]]:
        """routes[product][step][machine] is the row that applies: steps rising, groups spelled out."""
        routes: dict[str, dict[int, dict[str, Routing]]] = defaultdict(lambda: defaultdict(dict))
        for row in self.routings:
            allowed = routes[row.product][row.step]
            for machine in self.members.get(row.machine, ()):
                if machine == row.machine or machine not in allowed:
                    allowed[machine] = row
        return {product: dict(sorted(steps.items())) for product, steps in routes.items()}

    @cached_property
    def makespan_weight(self) -> float:
        if self.settings.makespan_weight is not None:
            return self.settings.makespan_weight
        return 0.0 if any(order.due is not None for order in self.active_orders.values()) else 1.0

    @cached_property
    def can_fail(self) -> bool:
        products = {order.product for order in self.active_orders.values()}
        return any(row.scrap_rate + row.rework_rate > 0 for row in self.routings if row.product in products)

    def max_wait_after(self, row: Routing) -> int | None:
        return self.settings.max_wait if row.max_wait is None else row.max_wait
