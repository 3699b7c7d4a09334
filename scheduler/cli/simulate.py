"""`scheduler simulate`: how a saved plan stands up to failures and to uncertain processing times."""

import threading
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Option

from scheduler.cli.exits import refuse
from scheduler.cli.terminal import amount, counted, percent, print_json, say

if TYPE_CHECKING:
    from scheduler.planning.results.plan import Plan
    from scheduler.plant.odds import Odds

MOST_RUNS = 10_000_000
ROWS_SHOWN = 10


def simulate(
    run: Annotated[Path, Argument(metavar="RUN", help="A run folder written by `scheduler plan`.")],
    runs: Annotated[int, Option(metavar="N", min=2, max=MOST_RUNS, help="How many runs to simulate.")] = 5000,
    duration_spread: Annotated[
        float, Option(metavar="X", help="0.2 lets each attempt take up to 20% less or more time than planned.")
    ] = 0.0,
    seed: Annotated[int, Option(metavar="N", min=0, help="Another seed gives other failures and times.")] = 0,
    as_json: Annotated[bool, Option("--json", help="Print the odds of every order as JSON.")] = False,
) -> None:
    """Follow a run's dispatch list many times, and give the odds. The run is not changed.

    Ctrl-C gives the odds from the runs so far.

    Exit status: 0 done, 2 bad input, 1 a bug.
    """
    if not 0 <= duration_spread <= 1:
        raise BadParameter("give a share from 0 to 1, such as 0.2 for 20%.", param_hint="--duration-spread")

    from scheduler.cli.command import warn
    from scheduler.cli.interrupts import stopping_on_signals
    from scheduler.planning import simulating as simulation
    from scheduler.plant.consistency import InconsistentPlant
    from scheduler.plant.dispatch import UnusableList
    from scheduler.runs import RunError, read_run

    stop = threading.Event()
    try:
        plan, outdated = read_run(run)
        warn(outdated)
        with stopping_on_signals(stop, b"\nStopping. The odds come from the runs so far.\n"):
            odds = simulation.simulate(plan, runs, seed, duration_spread, stop.is_set)
    except (RunError, UnusableList, InconsistentPlant) as error:
        refuse(error, as_json)
    if as_json:
        print_json({"seed": seed, "duration_spread": duration_spread} | _figures(plan, odds))
    else:
        say("\n".join([*_overview(plan, odds, duration_spread), *_orders(plan, odds), *_losses(plan, odds)]))


def _figures(plan: "Plan", odds: "Odds") -> dict[str, object]:
    clock = plan.plant.clock

    def instant(seconds: float) -> str | float:
        moment = clock.instant(round(seconds))
        return moment if isinstance(moment, int | float) else moment.isoformat()

    orders = [
        {
            "order": name,
            "on_time_probability": order.on_time,
            "end": instant(plan.ends[name]),
            "mean_end": instant(order.mean_end),
            "p50": instant(order.p50),
            "p90": instant(order.p90),
            "misses_deadline": order.misses_deadline,
            "breaks_max_wait": order.breaks_max_wait,
            "misses_pin": order.misses_pin,
        }
        for name, order in odds.orders.items()
    ]
    losses = [
        loss._replace(scrapped=loss.scrapped / clock.unit, reworked=loss.reworked / clock.unit)._asdict()
        for loss in odds.losses
    ]
    costs = {"cost": plan.cost, "expected_cost": odds.expected_cost, "standard_error": odds.standard_error}
    return {"runs": odds.runs, **costs, "orders": orders, "losses": losses, "overruns": odds.overruns}


def _overview(plan: "Plan", odds: "Odds", spread: float) -> Iterator[str]:
    causes = ["scrap and rework"] * plan.plant.can_fail + [f"times up to {spread:.0%} shorter or longer"] * (spread > 0)
    if causes:
        yield f"Simulated {counted(odds.runs, 'run')} with {', and '.join(causes)}."
    else:
        yield "Nothing in this plant can fail, so all runs are alike. Try --duration-spread 0.2."
    expected = f"{amount(odds.expected_cost)} ± {amount(odds.standard_error)}"
    yield f"  Expected   {expected}, against {amount(plan.cost)} if all goes to plan"
    dated = [name for name, order in plan.plant.active_orders.items() if order.due is not None]
    if dated:
        on_time = sum(odds.orders[name].on_time for name in dated)
        planned = len(dated) - plan.late_orders
        yield f"  On time    about {on_time:,.0f} of {len(dated):,}, against {planned:,} in the plan"
    for rule, chances in (
        ("deadline", {name: order.misses_deadline for name, order in odds.orders.items()}),
        ("max_wait", {name: order.breaks_max_wait for name, order in odds.orders.items()}),
        ("pin", {name: order.misses_pin for name, order in odds.orders.items()}),
        ("available_until", odds.overruns),
    ):
        if exposed := sorted((name for name in chances if chances[name]), key=lambda name: -chances[name]):
            named = ", ".join(f"{name} ({percent(chances[name])})" for name in exposed[:3])
            yield f"  May break  {rule}: {named}" + (f" and {len(exposed) - 3:,} more" if len(exposed) > 3 else "")


def _orders(plan: "Plan", odds: "Odds") -> Iterator[str]:
    """First those that the schedule shows on time and that are least sure to be, then those that slip most."""

    def worry(name: str) -> tuple[float, float]:
        return 1.0 if plan.lateness[name] else odds.orders[name].on_time, plan.ends[name] - odds.orders[name].p90

    say_instant, rows = plan.plant.clock.say_instant, []
    for name in sorted((name for name in odds.orders if worry(name) < (1.0, 0)), key=worry)[:ROWS_SHOWN]:
        order = odds.orders[name]
        chance = "" if plan.plant.active_orders[name].due is None else percent(order.on_time)
        rows.append((name, chance, *(say_instant(round(end)) for end in (plan.ends[name], order.p50, order.p90))))
    yield from _table("Least safe orders", ("order", "on time", "planned end", "P50", "P90"), rows)


def _losses(plan: "Plan", odds: "Odds") -> Iterator[str]:
    clock = plan.plant.clock
    rows = [
        (loss.product, str(loss.step), loss.machine, *(f"{seconds / clock.unit:,.2f}" for seconds in loss[3:]))
        for loss in sorted(odds.losses, key=lambda loss: -loss.scrapped - loss.reworked)[:ROWS_SHOWN]
    ]
    title = f"Most work lost, in {clock.time_unit} per run"
    yield from _table(title, ("product", "step", "machine", "scrapped", "reworked"), rows)


def _table(title: str, header: tuple[str, ...], rows: list[tuple[str, ...]]) -> Iterator[str]:
    if rows:
        yield f"\n{title}:"
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        for row in (header, *rows):
            yield "  " + "   ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
