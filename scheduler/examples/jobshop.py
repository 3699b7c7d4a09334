"""A machine shop that turns, mills and grinds parts to order."""

from scheduler.examples.march import HOUR, MINUTE, START, WEEKDAYS, march
from scheduler.plant.model import Changeover, Downtime, Machine, Order, Plant, Routing, Settings, Shift

MACHINES = (
    ("Band saw", None, "Day shift"),
    ("Lathe 1", "Turning", "Two shifts"),
    ("Lathe 2", "Turning", "Two shifts"),
    ("Mill 1", "Milling", "Two shifts"),
    ("Mill 2", "Milling", "Two shifts"),
    ("5-axis mill", None, "Two shifts"),
    ("Gear hobber", None, "Day shift"),
    ("Furnace", None, None),
    ("Grinder", None, "Two shifts"),
    ("Deburr bench", None, "Day shift"),
    ("CMM", None, "Day shift"),
)
# Each step gives, for every machine or group that can do it, the minutes per order and per piece.
# "none" is anodising at a supplier.
Step = dict[str, tuple[float, float]]
SAW: Step = {"Band saw": (10, 1.5)}
DEBURR: Step = {"Deburr bench": (5, 2)}
INSPECT: Step = {"CMM": (30, 1)}
HARDEN: Step = {"Furnace": (360, 0)}
ANODISE: Step = {"none": (2880, 0)}
PARTS: dict[str, tuple[str, list[Step]]] = {
    "Drive shaft": ("Steel", [SAW, {"Turning": (40, 12)}, {"Milling": (25, 4)}, HARDEN, {"Grinder": (30, 9)}, INSPECT]),
    "Spur gear": (
        "Steel",
        [SAW, {"Turning": (30, 6)}, {"Gear hobber": (45, 8)}, HARDEN, {"Grinder": (25, 5)}, INSPECT],
    ),
    "Piston rod": ("Steel", [SAW, {"Turning": (30, 9)}, {"Grinder": (30, 11)}, INSPECT]),
    "Pump housing": (
        "Cast iron",
        [{"Milling": (60, 38), "5-axis mill": (45, 24)}, {"Turning": (35, 14)}, DEBURR, INSPECT],
    ),
    "Bearing cap": ("Cast iron", [{"Turning": (25, 5)}, {"Milling": (30, 6)}, DEBURR]),
    "Valve body": ("Stainless", [SAW, {"5-axis mill": (60, 26)}, {"Turning": (30, 8)}, DEBURR, INSPECT]),
    "Impeller": ("Stainless", [SAW, {"Turning": (35, 15)}, {"5-axis mill": (75, 55)}, DEBURR, INSPECT]),
    "Pipe flange": ("Stainless", [SAW, {"Turning": (20, 7)}, {"Milling": (20, 5)}, DEBURR]),
    "Motor bracket": ("Aluminium", [SAW, {"Milling": (35, 9)}, DEBURR, ANODISE, INSPECT]),
    "Manifold block": ("Aluminium", [SAW, {"Milling": (50, 30), "5-axis mill": (40, 18)}, DEBURR, INSPECT]),
}
# Part, pieces, day of March on which it is due, weight, and customer.
ORDERS = (
    ("Drive shaft", 24, 2, 3, "Gearbox line"),
    ("Bearing cap", 60, 2, 1, "Spares"),
    ("Pump housing", 12, 3, 2, "Pump line"),
    ("Valve body", 20, 3, 2, "Valve line"),
    ("Pipe flange", 50, 3, 1, "Valve line"),
    ("Manifold block", 16, 3, 1, "Hydraulics"),
    ("Impeller", 12, 4, 3, "Pump line"),
    ("Spur gear", 36, 4, 2, "Gearbox line"),
    ("Piston rod", 28, 4, 1, "Hydraulics"),
    ("Motor bracket", 40, 4, 1, "Gearbox line"),
    ("Pump housing", 22, 5, 2, "Pump line"),
    ("Valve body", 32, 5, 5, "Breakdown repair"),
    ("Bearing cap", 96, 5, 1, "Gearbox line"),
    ("Drive shaft", 42, 5, 2, "Pump line"),
    ("Pipe flange", 82, 5, 1, "Spares"),
    ("Manifold block", 28, 5, 2, "Hydraulics"),
    ("Impeller", 26, 5, 2, "Pump line"),
    ("Spur gear", 66, 5, 1, "Spares"),
    ("Piston rod", 48, 5, 2, "Hydraulics"),
    ("Motor bracket", 54, 5, 1, "Pump line"),
    ("Valve body", 60, 8, 1, "Valve line"),
    ("Pump housing", 24, 8, 1, "Spares"),
    ("Drive shaft", 36, 8, 3, "Gearbox line"),
    ("Bearing cap", 108, 8, 1, "Pump line"),
    ("Pipe flange", 48, 8, 2, "Valve line"),
    ("Manifold block", 24, 8, 1, "Hydraulics"),
    ("Impeller", 24, 8, 1, "Spares"),
    ("Spur gear", 40, 8, 3, "Gearbox line"),
    ("Piston rod", 32, 9, 1, "Hydraulics"),
    ("Motor bracket", 28, 9, 2, "Gearbox line"),
    ("Valve body", 42, 9, 2, "Valve line"),
    ("Pump housing", 12, 9, 3, "Pump line"),
    ("Drive shaft", 24, 10, 1, "Spares"),
    ("Pipe flange", 76, 10, 1, "Valve line"),
    ("Impeller", 12, 10, 2, "Pump line"),
    ("Manifold block", 16, 10, 1, "Hydraulics"),
)
CASTINGS_ARRIVE = 4  # day of March, for the cast parts due in the second week


def job_shop() -> Plant:
    return Plant(
        orders=tuple(
            Order(
                name=f"WO-{number}",
                product=part,
                quantity=pieces,
                release=march(CASTINGS_ARRIVE, 10) if PARTS[part][0] == "Cast iron" and due > 7 else None,
                due=march(due, 24),
                weight=weight,
                extra={"customer": customer},
            )
            for number, (part, pieces, due, weight, customer) in enumerate(ORDERS, 4101)
        ),
        routings=tuple(
            Routing(
                product=part,
                step=10 * number,
                machine=machine,
                duration=per_order * MINUTE,
                duration_per_unit=per_piece * MINUTE,
                pausable=step is not HARDEN,
                min_wait=2 * HOUR if step is HARDEN else 0,
            )
            for part, (_, steps) in PARTS.items()
            for number, step in enumerate(steps, 1)
            for machine, (per_order, per_piece) in step.items()
        ),
        machines=tuple(Machine(name=name, group=group, calendar=calendar) for name, group, calendar in MACHINES),
        families={part: material for part, (material, _) in PARTS.items()},
        # Cast iron dust must be washed out before other metals are cut.
        changeovers=tuple(
            Changeover(machine=group, source="Cast iron", target=material, duration=20 * MINUTE)
            for group in ("Turning", "Milling")
            for material in ("Stainless", "Aluminium")
        ),
        shifts=(
            Shift(calendar="Day shift", days=WEEKDAYS, opens=6 * HOUR, closes=16 * HOUR),
            Shift(calendar="Two shifts", days=WEEKDAYS, opens=6 * HOUR, closes=14 * HOUR),
            Shift(calendar="Two shifts", days=WEEKDAYS, opens=14 * HOUR, closes=22 * HOUR),
        ),
        downtime=(Downtime(machine="Lathe 2", start=march(3, 6), end=march(3, 14), reason="Spindle service"),),
        settings=Settings(start=START, timezone="Europe/Berlin", time_unit="hours"),
    )
