"""Fresh plants of any size, so that a gain can be checked on plants that it was not tuned on.

python -m benchmarks.generate shop plants/shop-10000 --orders 10000 --shifts --minutes --days 180
"""

import math
import random
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from itertools import product as pairs
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from benchmarks.staffing import with_crews, with_moulds, with_people
from scheduler.plant.model import ANY_PRODUCT, Changeover, Machine, Order, Plant, Routing, Settings, Shift
from scheduler.tables import write_plant

HOUR = 3600
CENTRES = 19
STAGES = {  # the shortest and longest batch in hours, and the share of products that skip the stage
    "Dispense": (0.5, 1.5, 0),
    "Granulate": (1.5, 3.5, 0.2),
    "Dry": (2, 3.5, 0.2),
    "Compress": (1, 3, 0),
    "Coat": (1.5, 3.5, 0.3),
    "Pack": (1, 2.5, 0),
}
PRODUCTS, FAMILIES = 24, 6
TWO_SHIFTS = Shift(calendar="two-shift", days=(0, 1, 2, 3, 4), opens=6 * HOUR, closes=22 * HOUR)
CREW_SHIFTS = (
    Shift(calendar="early", days=TWO_SHIFTS.days, opens=6 * HOUR, closes=14 * HOUR),
    Shift(calendar="late", days=TWO_SHIFTS.days, opens=14 * HOUR, closes=22 * HOUR),
)
OPEN_SHARE = 5 * 16 / (7 * 24)
WAVE = 0.6  # by how much demand rises and falls in the course of a month


@dataclass(frozen=True)
class Recipe:
    orders: int
    seed: int = 1
    shifts: bool = False  # two shifts on weekdays, with dates and a time zone
    minutes: bool = False  # durations to the minute, not to the hour or 3 minutes
    failures: bool = False  # 3% scrap and 2% rework at every step
    days: float | None = None  # the span of the due dates; the machines are as many as that needs
    crews: bool = False  # four trades, with about six people to ten machines
    people: int = 0  # by name, each with one to three
    skills: int = 0  # of so many skills
    moulds: int = 0

    @property
    def stretch(self) -> float:
        """Hours on the clock for each open hour."""
        return 1 / OPEN_SHARE if self.shifts else 1

    def open_hours(self, usual: float) -> float:
        return self.days * 24 / self.stretch if self.days else usual

    def in_waves(self, open_hours: float) -> float:
        """A due date brought forward, so that each month opens with a rush. Steady demand would all be met on time."""
        if not self.days:
            return open_hours
        radian = 30 * 24 / self.stretch / math.tau
        return open_hours - WAVE * radian * (1 - math.cos(open_hours / radian))

    def routing(self, product: str, step: int, machine: str, hours: float, grain: int) -> Routing:
        grain = 60 if self.minutes else grain
        scrap, rework = (0.03, 0.02) if self.failures else (0, 0)
        duration = max(1, round(hours * HOUR / grain)) * grain
        return Routing(
            product=product, step=step, machine=machine, duration=duration, scrap_rate=scrap, rework_rate=rework
        )

    def due(self, open_hours: float) -> int:
        return math.ceil(open_hours * self.stretch) * HOUR

    def plant(self, groups: dict[str, int], **tables: object) -> Plant:
        calendar = TWO_SHIFTS.calendar if self.shifts else None
        machines = [
            Machine(name=f"{group}-{number}", group=group, calendar=calendar)
            for group, count in groups.items()
            for number in range(1, count + 1)
        ]
        dates = {"start": datetime(2027, 3, 1, 6), "timezone": "Europe/Berlin"} if self.shifts else {}
        settings = Settings.model_validate({"time_unit": "minutes" if self.minutes else "hours", **dates})
        plant = Plant.model_validate(
            {"machines": machines, "shifts": [TWO_SHIFTS] * self.shifts, "settings": settings, **tables}
        )
        return self.staffed(plant)

    def staffed(self, plant: Plant) -> Plant:
        """Random streams of their own leave the rest of the plant the same with and without people."""
        shifts = CREW_SHIFTS if self.shifts else ()
        if self.crews:
            plant = with_crews(plant, shifts)
        if self.people or self.skills:
            plant = with_people(plant, self.people, self.skills, shifts, random.Random(f"{self.seed} people"))
        return with_moulds(plant, self.moulds, random.Random(f"{self.seed} moulds")) if self.moulds else plant


def job_shop(recipe: Recipe) -> Plant:
    """Orders with routes of their own through work centres of identical machines, and weighted lateness."""
    rng = random.Random(recipe.seed)
    span = recipe.open_hours(95 * (recipe.orders / 127) ** 0.31)
    # An order is 19 h of work on average, and the machines are at least this busy until the last due date.
    machines = recipe.orders * 19 / ((0.93 if recipe.days else 0.85) * span)
    shares = rng.choices([1, 1, 1, 2, 2, 2, 3, 4], k=CENTRES)
    groups = {f"W{number:02}": max(1, round(machines * share / sum(shares))) for number, share in enumerate(shares, 1)}
    orders, routings = [], []
    for number in range(1, recipe.orders + 1):
        name = f"J{number:05}"
        route = rng.choices(list(groups), list(groups.values()), k=rng.randint(1, 6))
        rows = [recipe.routing(name, step, at, rng.uniform(0.5, 10.5), HOUR) for step, at in enumerate(route, 1)]
        slack = recipe.in_waves(rng.uniform(0, max(0.7 * span, span - 30)))
        due = recipe.due(sum(row.duration for row in rows) / HOUR + slack)
        orders.append(Order(name=name, product=name, due=due, weight=rng.choice([1, 1, 1, 2, 2, 4, 10])))
        routings += rows
    return recipe.plant(groups, orders=orders, routings=routings)


def pharma_plant(recipe: Recipe) -> Plant:
    """Batches through six stages of unequal units, with cleaning that depends on the products' families."""
    rng = random.Random(recipe.seed)
    span = recipe.open_hours(50 * (recipe.orders / 60) ** 0.7)
    lines = recipe.orders / (1.2 * span)  # three units a stage finish about 1.2 batches an hour
    groups = {stage: max(2, round(lines * (2 if stage == "Dispense" else 3))) for stage in STAGES}
    families = {f"P{number:02}": f"F{rng.randint(1, FAMILIES)}" for number in range(1, PRODUCTS + 1)}
    routings = []
    for product in families:
        for index, (stage, (shortest, longest, skipping)) in enumerate(STAGES.items(), 1):
            if rng.random() >= skipping:
                hours, count = rng.uniform(shortest, longest), groups[stage]
                for unit in sorted(rng.sample(range(1, count + 1), rng.randint(math.ceil(0.6 * count), count))):
                    on_unit = hours * rng.uniform(0.85, 1.15)
                    routings.append(recipe.routing(product, 10 * index, f"{stage}-{unit}", on_unit, 180))
    changeovers = [Changeover(machine="Dispense", source=ANY_PRODUCT, target=ANY_PRODUCT, duration=HOUR // 4)]
    used = sorted(set(families.values()))
    for stage, before, after in pairs(list(STAGES)[1:], used, used):
        hours = 0.5 if before == after else rng.choice([1, 1.5, 2, 3])
        changeovers.append(Changeover(machine=stage, source=before, target=after, duration=int(hours * HOUR)))
    orders = [
        Order(
            name=f"B{number:05}",
            product=rng.choice(list(families)),
            due=recipe.due(10 + rng.uniform(0, span)),
            weight=rng.choice([1, 1, 2, 5]),
        )
        for number in range(1, recipe.orders + 1)
    ]
    return recipe.plant(groups, orders=orders, routings=routings, families=families, changeovers=changeovers)


class Kind(StrEnum):
    shop = "shop"
    pharma = "pharma"


def main(
    kind: Kind,
    folder: Path,
    orders: Annotated[int, Option(min=1)] = 100,
    seed: int = 1,
    shifts: Annotated[bool, Option(help="Two shifts on weekdays, with dates and a time zone.")] = False,
    minutes: Annotated[bool, Option(help="Durations to the minute, and costs by the minute.")] = False,
    failures: Annotated[bool, Option(help="3% scrap and 2% rework at every step.")] = False,
    days: Annotated[float | None, Option(min=1, help="The span of the due dates. [default: by size]")] = None,
    crews: Annotated[bool, Option(help="Four trades, with about six people to ten machines.")] = False,
    people: Annotated[int, Option(min=0, help="Named people, with one to three skills each.")] = 0,
    skills: Annotated[int, Option(min=0, help="How many skills the named people share.")] = 0,
    moulds: Annotated[int, Option(min=0, help="Each product needs one of so many moulds.")] = 0,
) -> None:
    """Write a generated plant as a folder of CSV files."""
    if folder.exists():
        raise typer.BadParameter(f"{folder} exists already.")
    generate = job_shop if kind is Kind.shop else pharma_plant
    try:
        plant = generate(Recipe(orders, seed, shifts, minutes, failures, days, crews, people, skills, moulds))
    except ValueError as error:
        raise typer.BadParameter(str(error)) from error
    folder.parent.mkdir(parents=True, exist_ok=True)
    write_plant(plant, folder)


if __name__ == "__main__":
    typer.run(main)
