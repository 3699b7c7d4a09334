import sys
from dataclasses import replace
from pathlib import Path

from scheduler.cli.progress import Progress
from scheduler.cli.summary import closing_summary, conflict
from scheduler.cli.terminal import say
from scheduler.planning.results.plan import Plan
from scheduler.plant.checker import Violation
from scheduler.plant.model import Plant
from scheduler.plant.odds import Odds, OrderOdds
from scheduler.runtime.watch import Sample
from tests.plant.sketch import op, order, step

PLANT = Plant(
    orders=[order("a", due=3), order("b", due=2, weight=2)],
    routings=[step("a", 1, "M", 2, cost=4), step("b", 1, "M", 3)],
)
PLAN = Plan(PLANT, (op("a", 1, "M", 0, 2), op("b", 1, "M", 2, 5)), dispatch=(), lower_bound=9)


def sample(seconds, cost=200.0):
    return Sample(seconds, 1, None, None, None, 150.0, cost)


def test_the_summary_says_who_is_late_and_how_good_the_plan_is():
    assert closing_summary(PLAN, Path("run"), 1.26).splitlines()[:6] == [
        "Planned 2 orders (2 steps) in 1.3 s.",
        "  On time    1 of 2 orders",
        "  Late       b by 3 h",
        "  All done   hour 5",
        "  Cost       10 = lateness 6 + machine costs 4",
        "  Quality    no plan can cost less than 9 (gap 10.0%)",
    ]


def test_only_a_closed_gap_is_called_optimal():
    assert "proven optimal" in closing_summary(replace(PLAN, lower_bound=10), Path("run"), 1)
    assert "gap under 0.1%" in closing_summary(replace(PLAN, lower_bound=9.9999), Path("run"), 1)


def test_the_summary_gives_the_odds_where_steps_can_fail():
    orders = {"a": OrderOdds(0.75, 0, 0, 0, 0, 0), "b": OrderOdds(0, 0, 0, 0, 0, 0)}
    text = closing_summary(replace(PLAN, odds=Odds(100, 12, 0.25, orders, (), {}, blind_cost=15)), Path("run"), 1)
    assert "12 ± 0.25 with scrap and rework; a plan that ignores them would cost 15" in text
    assert "about 1 of 2 on time; least safe: a (75%)\n" in text
    assert "gap 25.0%" in text


def test_a_conflict_is_either_proven_or_only_not_found():
    plan = replace(PLAN, lower_bound=None, violations=(Violation("deadline", "b", 1, "ends too late"),) * 12)
    assert "not proven impossible" in conflict(plan)
    assert "  Order b, step 1 ends too late.\n  ... and 2 more." in conflict(plan)
    assert "is proven impossible:\n  b is too long." in conflict(replace(plan, impossible=("b is too long.",)))


def test_control_codes_in_a_name_are_shown_and_not_obeyed(capsys):
    say("Crème \x1b[2J\r\u202e[red]")
    assert capsys.readouterr().out == "Crème \\x1b[2J\\r\\u202e[red]\n"


def test_a_log_gets_a_line_each_time_the_time_doubles(capsys):
    progress = Progress()
    for quarter in range(120):
        progress.show(sample(quarter / 4))
    lines = capsys.readouterr().err.splitlines()
    assert [float(line.split()[0]) for line in lines] == [0, 1, 2, 4, 8, 16]
    assert lines[0] == "   0.0 s   cost 200   bound 150   gap 25.0%"


def test_a_terminal_gets_one_line_that_is_wiped_before_a_notice(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    progress = Progress()
    progress.show(sample(0.1, cost=None))
    progress.show(sample(0.2))
    progress.notice("Hello.")
    _, first, second, wiped, notice = capsys.readouterr().err.split("\r")
    assert "no valid schedule yet" in first
    assert len(second) >= len(first)
    assert (wiped, notice) == (" " * len(second.rstrip()), "Hello.\n")
