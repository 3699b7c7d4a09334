"""The plan that is being revised, on the clock of the new plant, whose start a fresh export may have moved."""

from dataclasses import replace

from scheduler.planning.results.plan import Plan
from scheduler.plant.model import Plant
from scheduler.solve import OldPlan


def clock_shift(old: Plant, new: Plant) -> int:
    """What to add to the old plant's times."""
    if not (old.clock.dated and new.clock.dated):
        return 0
    start = old.clock.moment(0)
    # Where only one of the two has a time zone, both mean the clock on the wall.
    return round(new.clock.seconds(start if new.clock.timezone else start.replace(tzinfo=None)))


def old_plan(previous: Plan, plant: Plant) -> OldPlan:
    shift, per_unit = clock_shift(previous.plant, plant), plant.clock.unit / previous.plant.clock.unit
    prices = None if previous.violations else previous.prices  # they rise without limit where rules cannot be kept
    return OldPlan(
        tuple(op._replace(start=op.start + shift, end=op.end + shift) for op in previous.schedule),
        tuple(line._replace(not_before=line.not_before and line.not_before + shift) for line in previous.dispatch),
        prices and replace(prices, origin=prices.origin + shift, values=prices.values * per_unit),
    )
