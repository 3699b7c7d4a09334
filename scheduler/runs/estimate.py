"""How much of the time limit to keep for saving. `python -m benchmarks.outputs` compares it with the truth."""

import time
from collections import Counter
from functools import cache
from itertools import islice
from statistics import median

from scheduler.plant.model import Plant

# In paces, not seconds: for a large plan, computers differ by more than a run may overrun its limit.
PER_RUN, PER_OPERATION, PER_ROW = 470, 0.27, 0.015
PER_NEED, PER_CREW = 0.35, 3.0  # of each operation; and each crew or tool
QUICKEST_PACE = 0.75e-3  # A computer that is quicker than this for a moment may not stay so.


def seconds_to_save(plant: Plant) -> float:
    """About how long `save_run` takes on this computer, after `preload`, and then leaving the program."""
    operations = sum(len(plant.routes.get(order.product, ())) for order in plant.active_orders.values())
    rows = len(plant.routings) + len(plant.changeovers)
    staffing = PER_NEED * _needs(plant) + PER_CREW * (len(plant.crews) + len(plant.tools)) if plant.needs else 0
    return (PER_RUN + PER_OPERATION * operations + PER_ROW * rows + staffing) * max(QUICKEST_PACE, _pace())


def _needs(plant: Plant) -> int:
    """Of all operations, each taken on the first machine that may run it."""
    products = Counter(order.product for order in plant.active_orders.values())
    return sum(
        count * sum(map(len, plant.demand(product, step, machine)))
        for product, count in products.items()
        for step, allowed in plant.routes.get(product, {}).items()
        for machine in islice(allowed, 1)
    )


@cache
def _pace() -> float:
    """The seconds for about a millisecond's worth of what saving mostly does: filling tables and formatting text."""

    def once() -> float:
        started = time.perf_counter()
        cells = {number: (number / 7, "A") for number in range(1000)}
        "".join([f'<c r="{column}{row}">{value:.16g}</c>' for row, (value, column) in cells.items()])
        return time.perf_counter() - started

    # Many short tries, so that most escape whatever else the computer is doing at this moment.
    return median(once() for _ in range(15))
