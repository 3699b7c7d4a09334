import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from scheduler.cli.app import app

# 2 h at the saw, repeated half of the time: 4 h on average, and within 4 h three times out of four.
RISKY_ORDERS = "order,due,deadline\nA,2027-03-01 04:00,2027-03-01 06:00\n"
RISKY_ROUTINGS = "product,step,machine,duration,rework_rate\nA,1,Saw,2,0.5\n"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def plan(shop):
    return run("plan", shop, "--out", "run", "--iterations", 2, "--workers", 1)


def files():
    return {path: path.read_bytes() for path in Path("run").rglob("*") if path.is_file()}


def test_the_odds_of_a_risky_run_in_words_and_as_json(small_shop):
    (small_shop / "orders.csv").write_text(RISKY_ORDERS)
    (small_shop / "routings.csv").write_text(RISKY_ROUTINGS)
    (small_shop / "settings.csv").write_text("setting,value\nstart,2027-03-01 00:00\n")
    assert plan(small_shop).exit_code == 0
    before = files()
    odds = json.loads(run("simulate", "run", "--runs", 20000, "--json").stdout)
    (order,), (loss,) = odds["orders"], odds["losses"]
    assert (odds["runs"], odds["cost"], order["p90"]) == (20000, 0, "2027-03-01T08:00:00")
    assert (order["on_time_probability"], order["misses_deadline"]) == pytest.approx((0.75, 0.125), abs=0.015)
    assert (odds["expected_cost"], loss["scrapped"], loss["reworked"]) == pytest.approx((1, 0, 2), abs=0.1)
    words = run("simulate", "run").stdout
    assert "5,000 runs with scrap and rework" in words
    assert "deadline: A (1" in words
    assert words == run("simulate", "run").stdout != run("simulate", "run", "--seed", 5).stdout
    assert files() == before


def test_a_run_in_which_nothing_fails_varies_only_with_a_spread_and_an_unusable_list_is_refused(small_shop):
    plan(small_shop)
    assert "Try --duration-spread" in run("simulate", "run").stdout
    sure, spread = (json.loads(run("simulate", "run", "--json", "--duration-spread", x).stdout) for x in (0, 0.3))
    assert (sure["expected_cost"], sure["standard_error"]) == (pytest.approx(2), 0)
    assert spread["expected_cost"] > 2 + 4 * spread["standard_error"] > 2

    Path("run/dispatch.csv").write_text(Path("run/dispatch.csv").read_text().replace("Drill", "Saw"))
    refused = run("simulate", "run", "--json")
    assert refused.exit_code == 2
    assert 'order A, step 2 to "Saw"' in json.loads(refused.stdout)["error"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [((), "not a run folder"), (("--runs", 0), "--runs"), *((("--duration-spread", x), "0.2") for x in (20, "nan"))],
)
def test_bad_input_exits_2(small_shop, flags, message):
    result = run("simulate", small_shop, *flags)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_route_that_almost_never_succeeds_exits_2_with_its_row(small_shop):
    rows = "".join(f"{product},{step},Saw,1,0.98\n" for product in "AB" for step in (1, 2, 3))
    (small_shop / "routings.csv").write_text("product,step,machine,duration,scrap_rate\n" + rows)
    result = plan(small_shop)
    assert result.exit_code == 2
    assert "row 2" in result.stderr
    assert "almost never gets through" in result.stderr
