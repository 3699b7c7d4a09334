"""`scheduler check`: show how a plant was understood, and judge a schedule by its rules."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from scheduler.cli import flags
from scheduler.cli.exits import RULES_BROKEN, refuse
from scheduler.cli.terminal import amount, counted, print_json, say

if TYPE_CHECKING:
    from scheduler.plant.model import Plant
    from scheduler.tables import Problem, Reading, ScheduleReading

MOST_SHOWN = 100
MOST_COLUMNS = 25


def check(
    plant: flags.Plant,
    schedule: Annotated[
        Path | None, Option(metavar="FILE", help="Judge this schedule: a run's schedule.xlsx or .csv, or your own.")
    ] = None,
    now: Annotated[str | None, Option(metavar="TIME", help="As in `plan`: nothing new begins before this.")] = None,
    config: Annotated[Path | None, Option(metavar="FILE.toml", help="Its [input] table says how to read.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the findings as JSON.")] = False,
) -> None:
    """Show how a plant was understood and what looks wrong, without planning.

    With --schedule, name each rule that the schedule breaks, and give its cost.

    Exit status: 0 fine, 2 bad input, 3 the schedule breaks a rule, 1 a bug.
    """
    from scheduler.cli.config import read_config
    from scheduler.tables import InputError, read_plant, read_plant_and_schedule

    try:
        options = read_config(config).input
        if schedule is None:
            reading, judged = read_plant(plant, options, now), None
        else:
            reading, judged = read_plant_and_schedule(plant, schedule, options, now)
    except InputError as error:
        refuse(error, as_json, problems=_located(error.problems), warnings=_located(error.warnings))
    warnings = (*reading.warnings, *(judged.warnings if judged else ()))
    if as_json:
        print_json(_as_json(reading, judged, warnings))
    else:
        lines = [] if judged else [*_sheets(reading), ""]
        lines += [_overview(reading.plant), *reading.notes, *_listed(counted(len(warnings), "warning"), warnings)]
        lines += ["", *(_verdict(judged) if judged else [_outlook(reading)])]
        say("\n".join(lines))
    if judged and judged.broken:
        raise Exit(RULES_BROKEN)


def _sheets(reading: Reading) -> Iterator[str]:
    for sheet in reading.sheets:
        if sheet.table is None:
            yield f"{sheet.place}: not read ({', '.join(sheet.notes)})"
            continue
        table = "orders and their steps" if sheet.table == "flat" else sheet.table
        yield f"{sheet.place}: {table}, {counted(sheet.rows, 'row')}"
        plain = [header for header, meaning in sheet.columns if header == meaning]
        others = [(header, meaning) for header, meaning in sheet.columns if header != meaning]
        if plain and sheet.rows:
            yield f"    {', '.join(plain)}"
        width = min(30, max((len(header) for header, _ in others), default=0))
        for header, meaning in others[:MOST_COLUMNS]:
            yield f"    {' '.join(header.split()):<{width}}  ->  {meaning}"
        if len(others) > MOST_COLUMNS:
            yield f"    ... and {counted(len(others) - MOST_COLUMNS, 'more column')}"
        if sheet.ignored:
            yield f"    ignored: {', '.join(sheet.ignored)}"
        yield from (f"    {note}" for note in sheet.notes)


def _sizes(plant: Plant) -> dict[str, int]:
    from scheduler.plant.consistency import steps_by_product

    steps, orders = steps_by_product(plant), plant.active_orders.values()
    return {
        "orders": len(orders),
        "operations": sum(len(steps[order.product]) for order in orders),
        "products": len({order.product for order in orders}),
        "machines": len(plant.machine_named),
    }


def _overview(plant: Plant) -> str:
    sizes = ", ".join(counted(count, name.removesuffix("s")) for name, count in _sizes(plant).items())
    cancelled = len(plant.orders) - len(plant.active_orders)
    clock = plant.clock
    start = f" from {clock.say_instant(0)} {clock.timezone or ''}".rstrip() if clock.dated else ""
    left_out = f" ({counted(cancelled, 'cancelled order')} left out)" if cancelled else ""
    pinned = f", {counted(len(plant.live_pins), 'pinned step')}" if plant.live_pins else ""
    return f"{sizes}{left_out}{pinned}. Times are in {clock.time_unit}{start}." + _people_line(plant)


def _people(plant: Plant) -> dict[str, float]:
    return {
        "people": sum(crew.size for crew in plant.crews),
        "crews": len({crew.name for crew in plant.crews}),
        "tools": sum(tool.count for tool in plant.tools),
    }


def _people_line(plant: Plant) -> str:
    people, crews, tools = _people(plant).values()
    parts = []
    if crews:
        teams = (
            ""
            if all(crew.size == 1 for crew in plant.crews) and people == crews
            else f" in {counted(int(crews), 'crew')}"
        )
        parts.append(f"{people:,g} {'person' if people == 1 else 'people'}{teams}")
    if plant.tools:
        parts.append(f"{tools:,g} tool{'s' * (tools != 1)}")
    return f"\n{', '.join(parts)}." if parts else ""


def _listed(title: str, problems: tuple[Problem, ...]) -> list[str]:
    lines = [f"  {problem}" for problem in problems[:MOST_SHOWN]]
    if len(problems) > MOST_SHOWN:
        lines.append(f"  ... and {len(problems) - MOST_SHOWN:,} more; --json lists them all.")
    return ["", f"{title}:", *lines] if problems else []


def _outlook(reading: Reading) -> str:
    if reading.misses_a_deadline:
        return 'The plant can be planned, but no plan will keep every deadline. A date that may slip belongs in "due".'
    return "The plant can be planned."


def _verdict(judged: ScheduleReading) -> Iterator[str]:
    if judged.broken:
        yield from _listed(f"The schedule breaks {counted(len(judged.broken), 'rule')}", judged.broken)[1:]
    else:
        yield "The schedule keeps every rule."
    if judged.cost is None:
        yield "It has no cost until it lists every step once, on a machine of the plant."
    else:
        parts = ", ".join(f"{name} {amount(part)}" for name, part in asdict(judged.cost).items() if part)
        yield f"Cost: {amount(judged.cost.total)}" + (f" ({parts})" if parts else "")


def _located(problems: tuple[Problem, ...]) -> list[dict[str, object]]:
    return [{**place._asdict(), "message": message} for place, message in problems]


def _as_json(reading: Reading, judged: ScheduleReading | None, warnings: tuple[Problem, ...]) -> dict[str, object]:
    content: dict[str, object] = {
        **_sizes(reading.plant),
        **_people(reading.plant),
        "sheets": [
            {
                "file": sheet.place.file,
                "sheet": sheet.place.sheet,
                "table": sheet.table,
                "rows": sheet.rows,
                "columns": dict(sheet.columns),
                "ignored": sheet.ignored,
                "notes": sheet.notes,
            }
            for sheet in reading.sheets
        ],
        "notes": reading.notes,
        "warnings": _located(warnings),
    }
    if judged:
        content["broken_rules"] = _located(judged.broken)
        content["cost"] = judged.cost.total if judged.cost else None
        content["cost_parts"] = asdict(judged.cost) if judged.cost else None
    return content
