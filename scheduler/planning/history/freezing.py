"""Which steps of the next hours can stay exactly as they were planned."""

from itertools import pairwise

from scheduler.plant.checker import violations
from scheduler.plant.horizon import calendar_horizon
from scheduler.plant.model import NO_MACHINE, Plant
from scheduler.plant.schedule import Operation, Schedule
from scheduler.plant.settled import settled
from scheduler.plant.supply import Supply
from scheduler.plant.waits import Key


def freeze(plant: Plant, old: Schedule, until: float) -> tuple[Schedule, tuple[str, ...]]:
    """The old operations that start before `until` and can be kept, and a sentence for each that cannot."""
    begun = settled(plant, Supply(plant, calendar_horizon(plant)))
    facts, now = {op[:2] for op in begun}, plant.settings.now
    waiting = {
        op[:2]: op
        for op in old
        if op.status in ("planned", "frozen") and op[:2] not in facts and op.order in plant.active_orders
    }
    kept = dict(waiting)
    reasons: dict[Key, str] = {}
    # Taking one step out changes the changeover of the next on its machine, so this is repeated.
    while (
        found := _broken(plant, begun, kept) or _left_hanging(plant, facts, kept) or _in_a_pins_way(plant, kept, until)
    ):
        reasons |= found
        kept = {key: op for key, op in kept.items() if key not in found}
    released = tuple(
        f"Order {op.order}, step {op.step} on {op.machine} at {plant.clock.say_instant(op.start)}: {reasons[key]}."
        for key, op in sorted(waiting.items(), key=lambda item: item[1].start)
        if key in reasons and op.start < until and op.end > now
    )
    return tuple(op._replace(status="frozen") for op in kept.values() if op.start < until), released


def _broken(plant: Plant, begun: Schedule, kept: dict[Key, Operation]) -> dict[Key, str]:
    found: dict[Key, str] = {}
    for violation in violations(plant, (*begun, *kept.values())):
        if op := kept.get((violation.order, violation.step)):
            stoppage = _stoppage(plant, op) if violation.rule in ("work", "pause", "long_pause") else None
            found.setdefault(op[:2], stoppage or f"it {violation.problem}")
        if violation.rule == "deadline":  # which can be mended only if the whole order is free to move
            found |= {key: "its order would miss its deadline" for key in kept if key[0] == violation.order}
    return found


def _stoppage(plant: Plant, op: Operation) -> str | None:
    """The downtime that the step runs into: its machine's, or else that of people who could work on it."""
    machine = plant.machine_named.get(op.machine)
    down = [row.machine for row in plant.downtime if row.start < op.end and op.start < row.until]
    if machine and {None, machine.name, machine.group}.intersection(down):
        return f"{op.machine} is down"
    product = plant.active_orders[op.order].product
    if op.machine not in plant.routes[product].get(op.step, ()):
        return None
    crews = {crew for need, _ in plant.demand(product, op.step, op.machine).work for crew in plant.serving[need]}
    away = [name for name in dict.fromkeys(down) if name and name in crews]
    return f"{' and '.join(away)} {'is' if len(away) == 1 else 'are'} away" if away else None


def _left_hanging(plant: Plant, facts: set[Key], kept: dict[Key, Operation]) -> dict[Key, str]:
    """The steps after one that moves, and those that a hold time ties to it."""
    found: dict[Key, str] = {}
    for name, order in plant.active_orders.items():
        route = plant.routes[order.product]
        for earlier, later in pairwise((name, step) for step in route):
            if later in kept and earlier not in facts and (earlier not in kept or earlier in found):
                found[later] = f"it must wait for step {earlier[1]}"
            elif earlier in kept and later not in kept:
                if plant.max_wait_after(route[earlier[1]][kept[earlier].machine]) is not None:
                    found[earlier] = f"its hold time ties it to step {later[1]}"
    return found


def _in_a_pins_way(plant: Plant, kept: dict[Key, Operation], until: float) -> dict[Key, str]:
    """All else follows the frozen steps on each machine. So these give way to a pinned start that is not among them."""
    found: dict[Key, str] = {}
    changeover = max((row.duration for row in plant.changeovers), default=0)
    for key, pin in plant.live_pins.items():
        if pin.start is None or key in kept:
            continue
        allowed = plant.routes[plant.active_orders[pin.order].product][pin.step].keys() - {NO_MACHINE}
        machines = allowed.intersection(plant.members[pin.machine]) if pin.machine else allowed
        for other, op in kept.items():
            clashes = op.machine in machines and op.end + changeover > pin.start
            if op.start < until and (clashes or (op.order == pin.order and op.end > pin.start)):
                found[other] = f"it must give way to the pin on order {pin.order}, step {pin.step}"
    return found
