"""The closing summary of a run, in a planner's words."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from scheduler.cli.changes import change_rows
from scheduler.cli.terminal import amount, counted, percent
from scheduler.planning.results.facts import FALLBACK
from scheduler.planning.results.plan import Plan
from scheduler.planning.results.workload import busiest
from scheduler.plant.odds import Odds

ORDERS_NAMED = 3
CONFLICTS_NAMED = 10
COST_PARTS = {"routing": "machine costs", "makespan": "total time"}
STOPS = {"interrupt": ", stopped early at your request", "stall": ", when it had stopped improving"}


def closing_summary(plan: Plan, folder: Path, seconds: float) -> str:
    orders, steps = counted(len(plan.ends), "order"), counted(len(plan.schedule), "step")
    rows = [*_dates(plan), ("Cost", _cost(plan))]
    if load := busiest(plan):
        rows.append(("Busiest", f"{load.name}, in use for {load.share:.0%} of the time available"))
    if plan.odds:
        rows += _odds(plan, plan.odds)
    if plan.lower_bound is not None and plan.gap is not None:
        rows.append(("Quality", quality(plan.lower_bound, plan.gap, "on average " if plan.odds else "")))
    if plan.method == FALLBACK and not plan.impossible:
        rows.append(("Note", "HiGHS found no schedule, so this one is by a rule of thumb. Try the default method."))
    if plan.revision:
        rows += change_rows(plan, plan.revision)
    verb = "Rescheduled" if plan.revision else "Planned"
    lines = [f"{verb} {orders} ({steps}) in {seconds:.1f} s{STOPS.get(plan.stopped_by, '')}."]
    lines += [f"  {label:<11}{text}" for label, text in rows]
    return "\n".join([*lines, f"Report:   {folder / 'report.html'}", f"Workbook: {folder / 'schedule.xlsx'}"])


def conflict(plan: Plan) -> str:
    """Which hard rules are broken, and whether that is proven to be unavoidable."""
    if plan.impossible:
        lines = ["The hard rules cannot all be met. This is proven impossible:", *_listed(plan.impossible)]
        advice = "Change the input: no amount of planning will help."
    else:
        lines = ["No schedule was found that meets all the hard rules. It is not proven impossible."]
        advice = "A longer --time-limit may find one. If not, ease these rules or add capacity."
    if not plan.impossible and any(op.status == "frozen" for op in plan.schedule):
        advice += " A shorter --freeze leaves more room."
    broken = _listed([str(violation) for violation in plan.violations])
    return "\n".join([*lines, "The saved schedule breaks them as little as was found possible:", *broken, advice])


def _listed(sentences: Sequence[str]) -> list[str]:
    rest = len(sentences) - CONFLICTS_NAMED
    return [f"  {sentence}" for sentence in sentences[:CONFLICTS_NAMED]] + [f"  ... and {rest:,} more."] * (rest > 0)


def _dates(plan: Plan) -> Iterator[tuple[str, str]]:
    clock, late = plan.plant.clock, plan.late_orders
    if dated := sum(order.due is not None for order in plan.plant.active_orders.values()):
        among = " with a due date" if dated < len(plan.ends) else ""
        proviso = ", if nothing fails" if plan.odds else ""
        yield "On time", f"{dated - late:,} of {counted(dated, 'order')}{among}{proviso}"
    if late:
        worst = sorted(plan.lateness, key=lambda name: -plan.lateness[name])[: min(late, ORDERS_NAMED)]
        named = ", ".join(f"{name} by {clock.say_duration(plan.lateness[name])}" for name in worst)
        yield "Late", named + (f" and {late - len(worst):,} more" if late > len(worst) else "")
    yield "All done", clock.say_instant(max(plan.ends.values(), default=0))


def _cost(plan: Plan) -> str:
    parts = {COST_PARTS.get(name, name): cost for name, cost in asdict(plan.cost_parts).items() if cost}
    if len(parts) > 1:
        return f"{amount(plan.cost)} = " + " + ".join(f"{name} {amount(cost)}" for name, cost in parts.items())
    return amount(plan.cost) + "".join(f", all of it {name}" for name in parts)


def _odds(plan: Plan, odds: Odds) -> Iterator[tuple[str, str]]:
    expected = f"{amount(odds.expected_cost)} ± {amount(odds.standard_error)} with scrap and rework"
    if odds.blind_cost is not None and odds.blind_cost > odds.expected_cost:
        expected += f"; a plan that ignores them would cost {amount(odds.blind_cost)}"
    yield "Expected", expected
    dated = [name for name, order in plan.plant.active_orders.items() if order.due is not None]
    chances = {name: odds.orders[name].on_time for name in dated}
    if chances:
        text = f"about {sum(chances.values()):,.0f} of {len(chances):,} on time"
        shaky = sorted(
            (name for name in dated if not plan.lateness[name] and chances[name] < 0.9), key=chances.__getitem__
        )
        if shaky:
            text += "; least safe: " + ", ".join(f"{name} ({chances[name]:.0%})" for name in shaky[:ORDERS_NAMED])
        yield "Odds", text


def quality(bound: float, gap: float, on_average: str = "", noun: str = "plan") -> str:
    if gap == 0:
        return f"proven optimal: {on_average}no {noun} costs less"
    return f"{on_average}no {noun} can cost less than {amount(bound)} (gap {percent(gap)})"
