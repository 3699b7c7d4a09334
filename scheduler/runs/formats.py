"""The `format` of a run: the lowest that no release would misread, so that older ones open all that they can."""

from scheduler.plant.model import Plant
from scheduler.runs.layout import FORMAT

NEWEST_FORMAT = 2


def format_for(plant: Plant) -> int:
    """A release that reads only the first format would drop these rules, and go on to plan without them."""
    later_rules = (
        plant.needs
        or plant.pins
        or plant.overtime
        or plant.settings.start_within is not None
        or any(machine.efficiency != 1 for machine in plant.machines)
        or any(row.cycle_quantity is not None for row in plant.routings)
        or any(shift.valid_from or shift.valid_to for shift in plant.shifts)
        or any(row.end is None for row in plant.downtime)
    )
    return 2 if later_rules else FORMAT
