"""Needs that can never be met, even by an operation that has the plant to itself."""

from collections.abc import Iterator
from typing import NamedTuple

from scheduler.plant.calendars import DAY, FAR, OpenTime, last_change
from scheduler.plant.inconsistency import Inconsistency
from scheduler.plant.matching import shortage
from scheduler.plant.model import Amounts, Plant
from scheduler.plant.supply import TRIFLE, Supply


class UnmetNeeds(NamedTuple):
    errors: list[Inconsistency]  # the step has no machine left, or none that its pin allows
    warnings: list[Inconsistency]  # it has


class _Obstacle(NamedTuple):
    need: str
    reason: str
    cure: str


def undisturbed(plant: Plant) -> Plant:
    """The plant by its shifts and overtime alone. What is only down or away still exists."""
    machines = (machine.model_copy(update={"available_from": 0, "available_until": None}) for machine in plant.machines)
    return plant.replace(downtime=(), machines=tuple(machines))


def unmet_needs(plant: Plant) -> UnmetNeeds:
    """One finding for each row of needs at most. The names in the plant must agree."""
    if not plant.needs:
        return UnmetNeeds([], [])
    obstacles = _Obstacles(plant)
    positions = {id(row): position for position, row in enumerate(plant.needs)}
    errors: dict[int, Inconsistency] = {}
    warnings: dict[int, Inconsistency] = {}
    for product, step in _steps_ahead(plant):
        allowed = plant.routes[product][step]
        blocked = {machine: found for machine in allowed if (found := obstacles.of(product, step, machine))}
        is_fatal = len(blocked) == len(allowed)
        for machine, (during, obstacle) in blocked.items():
            rows = [row for row in plant.needs_of(product, step, machine) if row.need == obstacle.need]
            rows = [row for row in rows if during in ("tools", row.during)]
            position = max(positions[id(row)] for row in rows)
            subject = f'{"a changeover to " * (during == "changeover")}step {step} of "{product}" on "{machine}"'
            message = f"{subject} {obstacle.reason}." + f" Its {len(rows)} rows add up." * (len(rows) > 1)
            message += " Only its other machines can be used." * (not is_fatal)
            column = "need" if plant.needs[position].amount == 1 else "amount"
            finding = Inconsistency("needs", position, column, f"{message} {obstacle.cure}")
            (errors if is_fatal else warnings).setdefault(position, finding)
    pinned = list(_hopeless_pins(plant, obstacles)) if warnings and not errors else []
    return UnmetNeeds([*errors.values(), *pinned], list(warnings.values()))


def _hopeless_pins(plant: Plant, obstacles: "_Obstacles") -> Iterator[Inconsistency]:
    for position, pin in enumerate(plant.pins):
        if pin.machine is None or (pin.order, pin.step) not in plant.live_pins:
            continue
        product = plant.active_orders[pin.order].product
        machines = [name for name in plant.routes[product][pin.step] if name in plant.members[pin.machine]]
        found = [obstacles.of(product, pin.step, machine) for machine in machines]
        # A changeover may not be needed, so only the work's own needs rule a pin out.
        blocked = [one[1] for one in found if one and one[0] != "changeover"]
        if blocked and len(blocked) == len(machines):
            subject = f'step {pin.step} of order "{pin.order}" is pinned to "{pin.machine}"'
            message = f"{subject}, where it {blocked[0].reason}. Pin it elsewhere, or delete the row."
            yield Inconsistency("pins", position, "machine", message)


def _steps_ahead(plant: Plant) -> list[tuple[str, int]]:
    """Work that has begun is a fact, whatever it needs."""
    begun: dict[str, set[int]] = {}
    for row in sorted(plant.progress, key=lambda row: row.start):
        if row.result == "ok":
            begun.setdefault(row.order, set()).add(row.step)
        elif row.result == "scrapped":
            begun[row.order] = set()
    states = ((order.product, frozenset(begun.get(name, ()))) for name, order in plant.active_orders.items())
    ahead = (
        (product, step) for product, done in dict.fromkeys(states) for step in plant.routes[product] if step not in done
    )
    return list(dict.fromkeys(ahead))


class _Obstacles:
    """Operations that ask for the same on machines with the same hours are looked at once."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        last = max([last_change(plant.clock, plant.shifts) if plant.shifts else 0, *(r.end for r in plant.overtime)])
        self._supply = Supply(undisturbed(plant), min(last, FAR) + 14 * DAY)
        places = {row.machine for row in plant.changeovers if row.duration}
        self._changing = {
            name for place in places for name in (plant.members.get(place, ()) if place else plant.machine_named)
        }
        self._known: dict[tuple[OpenTime, Amounts], _Obstacle | None] = {}
        self._most: dict[str, float] = {}

    def of(self, product: str, step: int, machine: str) -> tuple[str, _Obstacle] | None:
        """The first part of the demand that cannot be met, and why."""
        for during, asks in self._plant.demand(product, step, machine)._asdict().items():
            if asks and (during != "changeover" or machine in self._changing):
                if (key := (self._supply.machines[machine], asks)) not in self._known:
                    self._known[key] = self._too_few(asks) or (during != "tools" and self._apart(machine, asks)) or None
                if obstacle := self._known[key]:
                    return during, obstacle
        return None

    def _too_few(self, asks: Amounts) -> _Obstacle | None:
        for need, amount in asks:
            if need not in self._most:
                self._most[need] = max(self._supply.together(self._plant.serving[need]).amounts, default=0)
            if amount > (most := self._most[need]) + TRIFLE:
                asked = f'needs {amount:g} of "{need}", but'
                if need in self._plant.tool_named:
                    return _Obstacle(need, f"{asked} the plant has {most:g}", "Lower the amount, or raise the count.")
                reason = f"{asked} never more than {most:g} can be at work at once"
                return _Obstacle(need, reason, "Lower the amount, or add people to that shift.")
        return None

    def _apart(self, machine: str, asks: Amounts) -> _Obstacle | None:
        if not self._supply.machines[machine].spans:
            return None  # the machine's own trouble
        cure = "Change a calendar, or add overtime."
        for need, amount in asks:
            if not self._supply.open_for(machine, ((need, amount),)).spans:
                who = "who is never" if amount <= 1 else f"of whom {amount:g} are never"
                return _Obstacle(need, f'needs "{need}", {who} at work while that machine is open', cure)
        if len(asks) == 1:
            return None
        asked, time = "needs " + " and ".join(f'"{need}"' for need, _ in asks), self._supply.open_for(machine, asks)
        if not time.spans:
            return _Obstacle(asks[-1][0], f"{asked}, who are never at work together while that machine is open", cure)
        if not self._can_share_out(asks, time):
            cure = "Give somebody else one of these skills, or lower the amounts."
            return _Obstacle(asks[-1][0], f"{asked} at once, but they fall to the same people, who are too few", cure)
        return None

    def _can_share_out(self, asks: Amounts, time: OpenTime) -> bool:
        serving = self._plant.serving
        levels = {crew: self._supply.levels[crew] for need, _ in asks for crew in serving[need]}
        distinct = {id(own): own for own in levels.values()}.values()
        tried = set()
        for start, end in time.spans:
            for instant in {start, *(at for own in distinct for at in own.instants if start < at < end)}:
                if (state := tuple(own.at(instant) for own in distinct)) not in tried:
                    tried.add(state)
                    if shortage(serving, dict(asks), {crew: own.at(instant) for crew, own in levels.items()}) < TRIFLE:
                        return True
        return False
