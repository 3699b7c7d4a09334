import json

import pytest
from typer.testing import CliRunner

from scheduler.cli.app import app


def check(*words):
    return CliRunner().invoke(app, ["check", *map(str, words)], catch_exceptions=False)


def test_it_shows_what_was_understood_ignored_and_doubted(small_shop):
    (small_shop / "routings.csv").write_text("Part,Op,Resource,Minutes,Text\nA,1,Saw,600,cut\nB,1,Saw,60,cut\n")
    result = check(small_shop)
    assert result.exit_code == 0
    for part in (
        "Minutes   ->  duration, in minutes",
        "ignored: Text",
        "2 orders, 2 operations",
        '"A" cannot be on time',
    ):
        assert part in result.stdout


def test_json(small_shop):
    found = json.loads(check(small_shop, "--json").stdout)
    assert (found["orders"], found["operations"], found["machines"], found["warnings"]) == (2, 3, 2, [])
    assert [sheet["table"] for sheet in found["sheets"]] == ["orders", "routings"]


def test_bad_input_exits_2_with_its_place(small_shop):
    (small_shop / "orders.csv").write_text("order,due\nA,someday\n")
    result = check(small_shop, "--json")
    assert result.exit_code == 2 and 'orders.csv row 2   due "someday"' in result.stderr
    assert json.loads(result.stdout)["problems"][0]["row"] == 2


def test_the_config_settles_day_and_month(small_shop, tmp_path):
    (small_shop / "settings.csv").write_text("setting,value\nstart,04/05/2027\n")
    (tmp_path / "my.toml").write_text('[input]\ndate_order = "month-first"\n')
    assert check(small_shop).exit_code == 2
    assert "Mon 2027-04-05" in check(small_shop, "--config", "my.toml").stdout


@pytest.mark.parametrize(
    ("b_runs", "status", "said"),
    [("2,5", 0, "keeps every rule.\nCost: 2 (lateness 2)"), ("1,4", 3, "mine.csv row 4: Order B, step 1 overlaps")],
)
def test_a_schedule(small_shop, tmp_path, b_runs, status, said):
    (tmp_path / "mine.csv").write_text(f"order,step,machine,start,end\nA,1,Saw,0,2\nA,2,Drill,2,3\nB,1,Saw,{b_runs}\n")
    result = check(small_shop, "--schedule", "mine.csv")
    assert result.exit_code == status and said in result.stdout
    assert len(json.loads(check(small_shop, "--schedule", "mine.csv", "--json").stdout)["broken_rules"]) == status // 3


@pytest.mark.parametrize(("column", "hopeless"), [("deadline", True), ("due", False)])
def test_the_last_line_does_not_hide_a_hopeless_deadline(small_shop, column, hopeless):
    (small_shop / "orders.csv").write_text(f"order,{column}\nA,2\n")  # A needs 3 h
    assert ("no plan will keep every deadline" in check(small_shop).stdout.splitlines()[-1]) == hopeless
