import subprocess
import sys

import pandas as pd

from scheduler.planning.results.tables import Frames
from scheduler.plant.model import Order, Plant
from tests.report.plans import H, full_workshop, over_a_clock_change, plan_of, route, workshop


def test_the_schedule_has_zoned_dates_and_changeovers():
    row = Frames(workshop()).schedule.set_index(["order", "step"]).loc["B", 1]
    assert row.start == pd.Timestamp("2027-03-01 09:00", tz="Europe/Berlin")
    assert (row["product"], row.machine, row.changeover, row.status) == ("Bolt", "Saw", 1, "planned")


def test_durations_survive_a_clock_change():
    schedule = Frames(over_a_clock_change()).schedule
    assert list((schedule.end - schedule.start).dt.total_seconds() / H) == [2.5, 1, 2]


def test_orders_carry_the_planners_columns_last():
    orders = Frames(workshop()).orders
    assert list(orders) == ["order", "due", "end", "lateness", "on_time_probability", "reason", "Customer", "Value"]
    assert list(orders.lateness) == [0, 18, 1]
    assert list(orders.on_time_probability) == [1, 0, 0]


def test_an_own_column_cannot_hide_a_result():
    plant = Plant(orders=(Order(name="A", extra={"end": "soon"}),), routings=route("A", ("Saw", 1.5)))
    orders = Frames(plan_of(plant, ("A", 1, "Saw", 0, 1.5))).orders
    assert (orders.end[0], orders["end (input)"][0]) == (1.5, "soon")
    assert orders.due.isna().all()
    assert orders.due.dtype == float


def test_odds_and_losses():
    frames = Frames(full_workshop())
    assert frames.orders.on_time_probability[0] == 0.75
    assert frames.orders.p90[0] == pd.Timestamp("2027-03-02 07:00", tz="Europe/Berlin")
    assert frames.losses.values.tolist() == [["Axle", 2, "Mill", 0.5, 0.25]]
    assert frames.convergence.cost.tolist() == [60, 37]


def test_empty_tables_keep_their_columns():
    frames = Frames(workshop())
    assert frames.losses.empty and "scrapped" in frames.losses
    assert frames.convergence.empty and "lower_bound" in frames.convergence
    assert frames.dispatch.not_before.dt.tz is not None


def test_saving_needs_neither_pandas_nor_matplotlib():
    script = "import sys, scheduler.runs as r; r.preload(); print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
