"""Read a schedule that a planner made or edited, and judge it by the plant's rules."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from itertools import product as cross
from pathlib import Path
from typing import get_args

from scheduler.plant.checker import Violation, is_known, violations
from scheduler.plant.cost import Cost, cost_of
from scheduler.plant.latest_changeovers import with_latest_changeovers
from scheduler.plant.model import NO_MACHINE, Plant
from scheduler.plant.schedule import Operation, Schedule, Status
from scheduler.plant.suggesting import Suggester
from scheduler.plant.supply import Supply
from scheduler.tables import limits
from scheduler.tables.building.spellings import Names
from scheduler.tables.building.timeline import Timeline, as_moment, clock_change
from scheduler.tables.files.grids import Grid
from scheduler.tables.files.sources import load_grids, source_name
from scheduler.tables.layout.blocks import SheetReading, filled_lines
from scheduler.tables.layout.columns import table_blocks
from scheduler.tables.layout.recognition import Heading, find_heading
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.headers import squashed
from scheduler.tables.problems import Findings, InputError, Place, Problem, condensed
from scheduler.tables.reading import Reading, read_plant
from scheduler.tables.records.blank_cells import require_filled
from scheduler.tables.records.conventions import settle_conventions
from scheduler.tables.records.conversion import block_records
from scheduler.tables.records.record import Record
from scheduler.tables.schema import SCHEDULE

MOST_TRIALS = 60  # of the checker, to place operations in a repeated hour


@dataclass(frozen=True)
class ScheduleReading:
    schedule: Schedule
    broken: tuple[Problem, ...]  # each broken rule at its row; a missing step has no row
    cost: Cost | None  # None if steps are missing, doubled or unknown
    warnings: tuple[Problem, ...]


def read_schedule(path: Path, plant: Plant, options: InputOptions | None = None) -> ScheduleReading:
    """Read schedule.csv, the Operations sheet of schedule.xlsx, or any table with the same columns."""
    path = Path(path)
    path = path / "schedule.csv" if path.is_dir() else path
    name, findings = source_name(path), Findings()
    records = _records(path, plant, options or InputOptions(), findings)
    Names(plant.active_orders).refer(records, "order", findings)
    Names([NO_MACHINE, *plant.machine_named]).refer(records, "machine", findings)
    timeline = Timeline(plant.clock, findings)
    readings = [_readings(record, timeline, findings) for record in records if not record.unreadable]
    findings.stop_on_errors(name)
    assume = bool(plant.needs and records and "changeover_start" not in records[0].block.fields)

    def completed(schedule: Schedule) -> Schedule:
        return with_latest_changeovers(plant, schedule) if assume else schedule

    schedule, found = _likeliest(plant, readings, lambda trial: violations(plant, completed(trial)))
    schedule = completed(schedule)
    if twice := [record for record, options in zip(records, readings, strict=True) if len(options) > 1]:
        message = f"{len(twice)} of the rows start or end in the hour that the clock change repeats."
        findings.warn(twice[0].place(), f"{message} Each was read in the way that fits the rules best.")
    rows = {(op.order, op.step): record for op, record in zip(schedule, records, strict=True)}
    whole = records[0].block.grid.place() if records else Place(name)
    suggest = {"order": Suggester(plant.active_orders), "machine": Suggester(plant.machine_named)}
    broken = []
    for violation in found:
        record = rows.get((violation.order, violation.step))
        cure = ""
        if violation.order not in plant.active_orders:
            cure = suggest["order"](violation.order)
        elif record and violation.rule == "machine" and record.values["machine"] not in plant.machine_named:
            cure = suggest["machine"](record.values["machine"])
        broken.append(Problem(record.place() if record else whole, f"{violation}{cure}"))
    complete = all(violation.rule != "steps" for violation in found) and all(is_known(plant, op) for op in schedule)
    return ScheduleReading(
        schedule,
        tuple(sorted(broken, key=lambda problem: problem.place.row or 0)),
        cost_of(plant, schedule) if complete else None,
        condensed(findings.warnings),
    )


def read_plant_and_schedule(
    sources: Sequence[Path], path: Path, options: InputOptions | None = None, now: str | datetime | float | None = None
) -> tuple[Reading, ScheduleReading]:
    """A plant with no start starts now, which is too late for any schedule made earlier. It then starts with that."""
    reading = read_plant(sources, options, now)
    judged = read_schedule(path, reading.plant, options)
    if not reading.starts_now or not judged.schedule:
        return reading, judged
    clock = reading.plant.clock
    first = min((op.start for op in judged.schedule if op.status == "planned"), default=0)
    begin = clock.moment(first)
    run = Path(path) if Path(path).is_dir() else Path(path).parent
    if (run / "summary.json").is_file():
        with suppress(InputError):
            planned = read_plant([run]).plant
            begin = planned.clock.moment(planned.settings.now) if planned.clock.dated else begin
    reading = read_plant(sources, options, begin)
    return reading, read_schedule(path, reading.plant, options)


def _records(path: Path, plant: Plant, options: InputOptions, findings: Findings) -> list[Record]:
    name = source_name(path)
    grids = [grid for grid in load_grids(path, options, findings) if next(filled_lines(grid), None)]
    findings.stop_on_errors(name)
    if not grids:
        raise InputError(
            name, [Problem(Place(name), "is empty. A schedule needs order, step, machine, start and end.")]
        )

    def merit(candidate: tuple[Grid, Heading]) -> tuple[bool, int, int]:
        grid, heading = candidate
        return squashed(grid.name) in ("operations", "schedule"), -len(heading.missing), len(grid.rows)

    grid, heading = max(((grid, find_heading(grid, SCHEDULE, options)) for grid in grids), key=merit)
    blocks = table_blocks(grid, heading, {}, SheetReading(grid.place(), "schedule"), findings)
    findings.stop_on_errors(name)
    findings.warnings.clear()  # a schedule's other columns are only for the eye
    conventions = settle_conventions(blocks, options, findings)
    records = block_records(blocks[0], plant.clock.time_unit, plant.clock.dated, conventions, findings)
    require_filled(records, findings)
    return records


def _readings(record: Record, timeline: Timeline, findings: Findings) -> list[Operation]:
    """What a row may mean: more than one thing if a clock change repeats one of its times."""
    values, clock = record.values, timeline.clock
    instants: list[list[int]] = []
    for column in ("start", "end", "changeover_start"):
        if column not in values:
            continue
        value, place = values[column], record.place(column)
        if isinstance(value, date) and not clock.dated:
            findings.error(
                place, f"{column} is a date, but the plant has none. Set its start, or write {clock.time_unit}."
            )
            return []
        repeated = isinstance(value, datetime) and 1970 < value.year < 9000 and clock_change(value, clock.timezone) > 0
        if repeated:
            seconds = [clock.seconds(as_moment(value).replace(fold=fold)) for fold in (0, 1)]
        else:
            seconds = [timeline.seconds(value, place, column)]
        # A schedule may run well past the last date of its plant.
        if abs(seconds[0]) > 10 * limits.SECONDS:
            timeline.refuse_far(value, place, column)
            return []
        instants.append([round(second) for second in seconds])
    status: Status = next((known for known in get_args(Status) if known == values.get("status", "").lower()), "planned")
    return [
        Operation(values["order"], values["step"], values["machine"], start, end, status, *changeover_start)
        for start, end, *changeover_start in cross(*instants)
    ]


def _likeliest(
    plant: Plant, readings: list[list[Operation]], judge: Callable[[Schedule], list[Violation]]
) -> tuple[Schedule, list[Violation]]:
    """Date cells carry no UTC offset, so of a row's readings the one is taken that breaks the fewest rules."""
    choices = {row: options for row, options in enumerate(readings) if len(options) > 1}
    supply = Supply(plant, max((options[-1].end for options in choices.values()), default=0))
    for row, options in choices.items():
        op = options[0]
        if is_known(plant, op):
            order = plant.active_orders[op.order]
            routing = plant.routes[order.product][op.step].get(op.machine)
            work = plant.work(order, routing, op.machine) if routing else None
            time = supply.working_time(order.product, op.step, op.machine)
            right = [one for one in options if one.start <= one.end and time.working(one.start, one.end) == work]
            choices[row] = right or options
    schedule = [choices.get(row, options)[0] for row, options in enumerate(readings)]
    found = judge(tuple(schedule))
    tried: Counter[int] = Counter()
    while found and tried.total() < MOST_TRIALS:
        faulty = {violation.order for violation in found}
        machines = {op.machine for op in schedule if op.order in faulty}
        suspects = [row for row, options in choices.items() if len(options) > 1 and options[0].machine in machines]
        if not suspects:
            break
        row = min(suspects, key=lambda row: (tried[row], schedule[row].order not in faulty))
        tried[row] += 1
        if tried[row] > 3:
            break
        other = choices[row][(choices[row].index(schedule[row]) + 1) % len(choices[row])]
        trial = [*schedule[:row], other, *schedule[row + 1 :]]
        # An equal count is accepted too: moving one step to the later hour may only pass the fault on to the next.
        if len(after := judge(tuple(trial))) <= len(found):
            schedule, found = trial, after
    return tuple(schedule), found
