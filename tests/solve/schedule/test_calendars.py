"""The kernel's calendars against trying every second."""

import random

import numpy as np
import pytest

from scheduler.compiling import kernel
from scheduler.plant.calendars import OpenTime
from scheduler.plant.model import Plant
from scheduler.solve.compile import compile_plant
from scheduler.solve.model.calendars import calendar_tables
from scheduler.solve.model.problem import NEVER
from scheduler.solve.schedule.calendars import fit_backward, fit_forward
from tests.plant.sketch import order, step

END = 60


@kernel
def fit_all(p, work, max_pause, found):
    for instant in range(len(found)):
        found[instant, 0], found[instant, 1] = fit_forward(p, 0, instant, work, max_pause)
        found[instant, 2] = fit_backward(p, 0, instant, work, max_pause)


@pytest.mark.parametrize("seed", range(40))
def test_work_is_fitted_as_early_and_as_late_as_its_pauses_allow(seed):
    rng = random.Random(seed)
    edges = sorted(rng.sample(range(END - 10), 9))
    time = OpenTime(list(zip(edges[::2], [*edges[1::2], np.inf], strict=True)))
    p = compile_plant(Plant(orders=[order("A")], routings=[step("A", 1, "M", 1)])).problem
    p = p._replace(**calendar_tables([time])._asdict())
    work, max_pause = rng.randint(1, 9), rng.choice([0, 2, 5, NEVER])
    runs = {time.run(ready, work) for ready in range(2 * END)}
    allowed = sorted(run for run in runs if time.longest_pause(*run) <= max_pause)
    fit_all(p, work, max_pause, found := np.zeros((END, 3), np.int64))
    for instant, (start, end, latest) in enumerate(found.tolist()):
        assert (start, end) == next(run for run in allowed if run[0] >= instant)
        assert latest == max((run[0] for run in allowed if run[1] <= instant), default=-1)
