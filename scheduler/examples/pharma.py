"""A tablet plant: dispensing, granulation, compression, coating and packing, with cleaning and hold times."""

from collections.abc import Iterator

from scheduler.examples.march import HOUR, START, WEEKDAYS, march
from scheduler.plant.model import Changeover, Downtime, Machine, Order, Plant, Routing, Settings, Shift

# For each stage: its calendar, the hours of a full clean, and its units with what each ran last.
STAGES = {
    "Dispensing": ("Two shifts", 1, {"Dispensing booth": "Paracetamol 500 mg"}),
    "Granulation": ("Three shifts", 6, {"Granulator 1": "Paracetamol 500 mg", "Granulator 2": "Metformin 500 mg"}),
    "Compression": (
        "Three shifts",
        8,
        {"Press 1": "Paracetamol 500 mg", "Press 2": "Metformin 850 mg", "Press 3": "Amlodipine 5 mg"},
    ),
    "Coating": ("Three shifts", 5, {"Coater 1": "Ibuprofen 400 mg", "Coater 2": "Metformin 500 mg"}),
    "Packing": ("Two shifts", 3, {"Blister line 1": "Paracetamol 500 mg", "Blister line 2": "Metformin 850 mg"}),
}
# Hours for one batch at each stage. Amlodipine is compressed directly, and not every tablet is coated.
PRODUCTS: dict[str, tuple[float | None, ...]] = {
    "Paracetamol 500 mg": (1.5, 5, 7, None, 5),
    "Paracetamol 1000 mg": (1.5, 5.5, 6, 4, 4.5),
    "Ibuprofen 200 mg": (1.5, 4.5, 8, 5, 6),
    "Ibuprofen 400 mg": (1.5, 5, 6.5, 4.5, 5),
    "Metformin 500 mg": (2, 6, 8, 4, 5.5),
    "Metformin 850 mg": (2, 6.5, 7, 4, 4.5),
    "Amlodipine 5 mg": (2.5, None, 9, None, 6),
    "Amlodipine 10 mg": (2.5, None, 7.5, None, 5),
    "Atorvastatin 20 mg": (2, 4, 8.5, 6, 6),
    "Atorvastatin 40 mg": (2, 4.5, 7, 5.5, 5),
}
POTENT = ("Amlodipine", "Atorvastatin")  # low-dose actives: their residue limits need half as long again to clean
CONTAINED_PRESS = "Press 3"  # the only one qualified for amlodipine
MAX_HOLD = {"Dispensing": 72, "Granulation": 48, "Compression": 120}  # hours before the next stage must begin
# Product, number of batches, day of March on which they are due, weight, and market.
DEMAND = (
    ("Paracetamol 500 mg", 3, 3, 2, "Domestic"),
    ("Metformin 850 mg", 2, 3, 3, "Hospital tender"),
    ("Amlodipine 5 mg", 2, 4, 1, "Domestic"),
    ("Ibuprofen 400 mg", 3, 5, 1, "Export"),
    ("Atorvastatin 20 mg", 2, 4, 3, "Hospital tender"),
    ("Metformin 500 mg", 3, 5, 2, "Domestic"),
    ("Paracetamol 1000 mg", 2, 5, 1, "Export"),
    ("Amlodipine 10 mg", 3, 5, 2, "Export"),
    ("Ibuprofen 200 mg", 3, 8, 1, "Domestic"),
    ("Atorvastatin 40 mg", 3, 8, 2, "Domestic"),
    ("Paracetamol 500 mg", 3, 9, 1, "Export"),
    ("Metformin 850 mg", 3, 9, 1, "Domestic"),
)
API_RELEASED = {"Atorvastatin 40 mg": 4}  # day of March on which the laboratory releases the active ingredient


def _active(product: str) -> str:
    return product.split()[0]


def _orders() -> Iterator[Order]:
    batches = (line for line in DEMAND for _ in range(line[1]))
    for number, (product, _, due, weight, market) in enumerate(batches, 1):
        release = march(API_RELEASED[product], 12) if product in API_RELEASED else None
        yield Order(
            name=f"B27-{number:03}",
            product=product,
            release=release,
            due=march(due, 24),
            weight=weight,
            extra={"market": market},
        )


def _routings() -> Iterator[Routing]:
    for product, hours in PRODUCTS.items():
        for number, (stage, duration) in enumerate(zip(STAGES, hours, strict=True), 1):
            if duration is not None:
                contained = stage == "Compression" and _active(product) == "Amlodipine"
                yield Routing(
                    product=product,
                    step=10 * number,
                    machine=CONTAINED_PRESS if contained else stage,
                    duration=duration * HOUR,
                    pausable=stage in ("Compression", "Packing"),
                    min_wait=4 * HOUR if stage == "Coating" else 0,  # the film cures
                    max_wait=MAX_HOLD[stage] * HOUR if stage in MAX_HOLD else None,
                )


def _cleaning() -> Iterator[Changeover]:
    actives = list(dict.fromkeys(map(_active, PRODUCTS)))
    for stage, (_, full, _) in STAGES.items():
        for before in actives:
            for after in actives:
                dry_clean = 0.25 if stage == "Dispensing" else 0.5
                hours = dry_clean if before == after else full * (1.5 if before in POTENT else 1)
                yield Changeover(machine=stage, source=before, target=after, duration=round(hours * HOUR))


def tablet_plant() -> Plant:
    return Plant(
        orders=tuple(_orders()),
        routings=tuple(_routings()),
        machines=tuple(
            Machine(name=unit, group=stage, calendar=calendar, initial_product=last)
            for stage, (calendar, _, units) in STAGES.items()
            for unit, last in units.items()
        ),
        families={product: _active(product) for product in PRODUCTS},
        changeovers=tuple(_cleaning()),
        shifts=tuple(
            Shift(calendar=calendar, days=WEEKDAYS, opens=opens * HOUR, closes=(opens + 8) % 24 * HOUR)
            for calendar, beginnings in (("Two shifts", (6, 14)), ("Three shifts", (6, 14, 22)))
            for opens in beginnings
        ),
        downtime=(Downtime(machine="Press 2", start=march(4, 8), end=march(4, 16), reason="Calibration"),),
        settings=Settings(start=START, timezone="Europe/Berlin", time_unit="hours", changeover_weight=0.5),
    )
