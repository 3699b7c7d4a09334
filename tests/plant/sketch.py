"""Plants and schedules written down in hours."""

from scheduler.plant.model import Attempt, Changeover, Downtime, Machine, Order, Overtime, Pin, Routing, Settings
from scheduler.plant.schedule import Operation

HOUR = 3600
TIMES = {
    *("duration", "duration_per_unit", "min_wait", "max_wait", "release", "due", "deadline"),
    *("start", "end", "now", "available_from", "available_until", "start_within", "changeover_start"),
}


def _in_hours(model, *positional):
    def build(*values, **named):
        given = dict(zip(positional, values, strict=False)) | named
        return model(**{key: round(value * HOUR) if key in TIMES else value for key, value in given.items()})

    return build


order = _in_hours(Order, "name")
step = _in_hours(Routing, "product", "step", "machine", "duration")
machine = _in_hours(Machine, "name")
changeover = _in_hours(Changeover, "source", "target", "duration")
down = _in_hours(Downtime, "start", "end")
overtime = _in_hours(Overtime, "start", "end")
pin = _in_hours(Pin, "order", "step")
attempt = _in_hours(Attempt, "order", "step", "machine", "start", "end", "result")
settings = _in_hours(Settings)
op = _in_hours(Operation, "order", "step", "machine", "start", "end")
