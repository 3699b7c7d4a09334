import json
from datetime import date

import pytest

from scheduler.plant.model import Crew, Need, Plant, Shift
from scheduler.runs import read_run, save_run
from scheduler.runs.formats import format_for
from tests.plant.sketch import HOUR, down, machine, order, overtime, pin, settings, step
from tests.report.plans import unusual_revision, workshop

PLANT = Plant(orders=[order("a")], routings=[step("a", 1, "M", 2)], machines=[machine("M")], downtime=[down(1, 2)])


@pytest.mark.parametrize(
    "tables",
    [
        {"needs": [Need(need="Ann")], "crews": [Crew(name="Ann")]},
        {"pins": [pin("a", 1, start=0)]},
        {"overtime": [overtime(1, 2)]},
        {"machines": [machine("M", efficiency=1.1)]},
        {"routings": [step("a", 1, "M", 2, cycle_quantity=4)]},
        {"settings": settings(start_within=0)},
        {"shifts": [Shift(calendar="c", days=(0,), opens=0, closes=HOUR, valid_from=date(2027, 3, 1))]},
        {"shifts": [Shift(calendar="c", days=(0,), opens=0, closes=HOUR, valid_to=date(2027, 3, 1))]},
        {"downtime": [down(1)]},
    ],
    ids=lambda tables: next(iter(tables)),
)
def test_each_rule_that_the_first_release_would_drop_raises_the_format(tables):
    assert (format_for(PLANT), format_for(PLANT.replace(**tables))) == (1, 2)


def test_the_second_format_is_written_with_the_chance_of_missing_a_pin(tmp_path):
    run = save_run(unusual_revision(), tmp_path / "run")
    summary, odds = (json.loads((run / name).read_bytes()) for name in ("summary.json", "odds.json"))
    assert (summary["format"], len(summary["changes"]["unpinned"]), odds["orders"]["B"]["misses_pin"]) == (2, 1, 0.25)


def test_the_second_format_opens(tmp_path):
    path = save_run(workshop(), tmp_path / "run") / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format": 2}))
    assert read_run(path.parent) == (workshop(), ())
