"""The plant as the planner describes it. Every time is in seconds; an instant counts from the plant's start."""

import math
from collections import defaultdict
from datetime import date, datetime
from functools import cached_property
from itertools import product as cross
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from scheduler.plant.clock import Clock, TimeUnit

NO_MACHINE = "none"
ANY_PRODUCT = "*"

Name = Annotated[str, Field(min_length=1)]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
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
    release: int | None = None  # as given; `Plant.release` is the one that applies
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
    cycle_quantity: Positive | None = None  # duration_per_unit is then for each cycle of so many pieces
    cost: Amount = 0
    pausable: bool = True
    min_wait: Seconds = 0
    max_wait: Seconds | None = None
    scrap_rate: Rate = 0
    rework_rate: Rate = 0

    def work(self, quantity: float, efficiency: float = 1) -> int:
        units = quantity if self.cycle_quantity is None else math.ceil(round(quantity / self.cycle_quantity, 9))
        return whole_seconds((self.duration + units * self.duration_per_unit) / efficiency)


class Machine(Row):
    name: Name
    group: Name | None = None
    calendar: Name | None = None
    available_from: int = 0
    available_until: int | None = None
    initial_product: Name | None = None
    efficiency: Annotated[float, Field(ge=0.01, lt=10)] = 1  # a saved 10 or more would read back as a percentage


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
    valid_from: date | None = None  # the first date on which it begins,
    valid_to: date | None = None  # and the last


class Downtime(Row):
    machine: Name | None = None
    start: int
    end: int | None = None  # None: until further notice
    reason: str = ""
    amount: Positive | None = None  # where `machine` names a crew or a tool: so many are away. None: all.

    @property
    def until(self) -> float:
        return math.inf if self.end is None else self.end


class Overtime(Row):
    """Extra open time for a machine, a group, a crew or, with None, all."""

    machine: Name | None = None
    start: int
    end: int


class Pin(Row):
    """The planner's own decision about one step: a machine or group, a start, or both."""

    order: Name
    step: int
    machine: Name | None = None
    start: int | None = None
    carry_over: bool = False  # it did not come with the input, so the next run takes it from this one


class Crew(Row):
    """A team, or one person. It serves the needs that name it or one of its skills. Rows with one name add up."""

    name: Name
    size: Amount = 1
    calendar: Name | None = None
    skills: tuple[Name, ...] = ()


class Tool(Row):
    name: Name
    count: Amount = 1


class Need(Row):
    """A crew, skill or tool that every operation needs which fits the product, step and machine. None fits all."""

    need: Name
    product: Name | None = None  # or a family
    step: int | None = None
    machine: Name | None = None  # or a group
    amount: Positive = 1
    during: Literal["work", "changeover"] = "work"


Amounts = tuple[tuple[str, float], ...]  # by need, in the order of the names


class Demand(NamedTuple):
    """All that one operation needs on one machine."""

    work: Amounts = ()  # people, whenever it works
    changeover: Amounts = ()  # people, during its changeover
    tools: Amounts = ()  # from the start of its changeover to its end, pauses included


NO_DEMAND = Demand()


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
    start_within: Amount | None = None  # an order with no release starts no longer than this before its due date


class Plant(Row):
    """All tables of one plant. The look-ups are cached, so derive a changed plant with `replace`."""

    orders: tuple[Order, ...]
    routings: tuple[Routing, ...]
    machines: tuple[Machine, ...] = ()
    families: dict[str, str] = Field(default_factory=dict)  # by product
    changeovers: tuple[Changeover, ...] = ()
    shifts: tuple[Shift, ...] = ()
    downtime: tuple[Downtime, ...] = ()
    overtime: tuple[Overtime, ...] = ()
    progress: tuple[Attempt, ...] = ()
    pins: tuple[Pin, ...] = ()
    crews: tuple[Crew, ...] = ()
    tools: tuple[Tool, ...] = ()
    needs: tuple[Need, ...] = ()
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
    def calendars(self) -> dict[str, tuple[Shift, ...]]:
        shifts: dict[str, list[Shift]] = defaultdict(list)
        for shift in self.shifts:
            shifts[shift.calendar].append(shift)
        return {name: tuple(own) for name, own in shifts.items()}

    @cached_property
    def makespan_weight(self) -> float:
        if self.settings.makespan_weight is not None:
            return self.settings.makespan_weight
        return 0.0 if any(order.due is not None for order in self.active_orders.values()) else 1.0

    @cached_property
    def can_fail(self) -> bool:
        products = {order.product for order in self.active_orders.values()}
        return any(row.scrap_rate + row.rework_rate > 0 for row in self.routings if row.product in products)

    @cached_property
    def live_pins(self) -> dict[tuple[str, int], Pin]:
        """By order and step. A pin lapses once its step has been attempted, and its start once that has passed."""
        tried, now = {(row.order, row.step) for row in self.progress}, max(0, self.settings.now)
        pins = (pin for pin in self.pins if pin.order in self.active_orders and (pin.order, pin.step) not in tried)
        pins = (pin.model_copy(update={"start": None}) if (pin.start or 0) < now else pin for pin in pins)
        return {(pin.order, pin.step): pin for pin in pins if pin.machine is not None or pin.start is not None}

    @cached_property
    def serving(self) -> dict[str, tuple[str, ...]]:
        """For each name that a need can have: the crews that serve it, or the tool itself."""
        serving: dict[str, dict[str, None]] = defaultdict(dict)
        for crew in self.crews:
            for name in (crew.name, *crew.skills):
                serving[name][crew.name] = None
        return {name: tuple(crews) for name, crews in serving.items()} | {
            tool.name: (tool.name,) for tool in self.tools
        }

    @cached_property
    def tool_named(self) -> dict[str, Tool]:
        return {tool.name: tool for tool in self.tools}

    @cached_property
    def _needs_by_place(self) -> dict[tuple[str | None, int | None, str | None], list[Need]]:
        rows = defaultdict(list)
        for row in self.needs:
            rows[row.product, row.step, row.machine].append(row)
        return dict(rows)

    @cached_property
    def _demands(self) -> dict[tuple[str, int, str], Demand]:
        return {}

    def needs_of(self, product: str, step: int, machine: str) -> list[Need]:
        """The rows that apply to an operation. One with neither product nor machine skips work on no machine."""
        group = self.machine_named[machine].group if machine in self.machine_named else None
        places = cross({product, self.families.get(product), None}, (step, None), {machine, group, None})
        fitting = (place for place in places if machine != NO_MACHINE or place[0] or place[2])
        return [row for place in fitting for row in self._needs_by_place.get(place, ())]

    def demand(self, product: str, step: int, machine: str) -> Demand:
        if not self.needs:
            return NO_DEMAND
        if (key := (product, step, machine)) not in self._demands:
            amounts: dict[str, dict[str, float]] = {name: defaultdict(float) for name in Demand._fields}
            for row in self.needs_of(*key):
                amounts["tools" if row.need in self.tool_named else row.during][row.need] += row.amount
            self._demands[key] = Demand(*(tuple(sorted(own.items())) for own in amounts.values()))
        return self._demands[key]

    def release(self, order: Order) -> int:
        if order.release is not None:
            return order.release
        if order.due is None or self.settings.start_within is None:
            return 0
        return max(0, whole_seconds(order.due - self.settings.start_within))

    def work(self, order: Order, row: Routing, machine: str) -> int:
        """The seconds of open time that a step takes on this machine."""
        known = self.machine_named.get(machine)
        return row.work(order.quantity, known.efficiency if known else 1)

    def max_wait_after(self, row: Routing) -> int | None:
        return self.settings.max_wait if row.max_wait is None else row.max_wait
