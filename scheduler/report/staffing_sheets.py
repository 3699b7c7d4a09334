"""The workbook's sheets on people and tools: their load and worth, and a day list for each person or crew."""

from typing import Any

from scheduler.planning.results.workload import workloads
from scheduler.report.findings import Findings
from scheduler.report.palette import ACCENT
from scheduler.report.resource_lanes import PEOPLE
from scheduler.report.sheets import Book, Column
from scheduler.report.timeline import Timeline

MOST_DAY_SHEETS = 12  # with more crews than this, the lists share one sheet
WORTH = Column("Cost saved by one more hour", "duration")


def write_staffing_sheets(book: Book, findings: Findings) -> None:
    timeline = findings.timeline
    if not timeline.plan.plant.needs:
        return
    _totals(book, findings)
    _periods(book, findings)
    resources = timeline.resources
    crews = [
        name
        for name, stints in resources.stints.items()
        if resources.kinds[name] == PEOPLE and any(stint.end > timeline.now for stint in stints)
    ]
    sheets = {name: [name] for name in crews} if len(crews) <= MOST_DAY_SHEETS else {"Day lists": crews}
    for title, names in sheets.items():
        _day_list(book, timeline, title, names)


def _load_columns(timeline: Timeline) -> list[Column]:
    times = (Column(f"{title} ({timeline.clock.time_unit})", "duration") for title in ("Available", "In use"))
    return [*times, Column("Load", "percent")]


def _totals(book: Book, findings: Findings) -> None:
    timeline, capacity = findings.timeline, findings.capacity
    unit, rows = timeline.clock.unit, []
    for row, load in enumerate(workloads(timeline.plan)):
        peak = capacity.peak(load.name, capacity.resources, [row])
        worth = (peak.worth, timeline.tables.instant(peak.start), timeline.tables.instant(peak.end)) if peak else None
        what = (load.name, timeline.resources.kinds[load.name], timeline.resources.sizes[load.name])
        rows.append((*what, load.there / unit, load.used / unit, load.share, *(worth or [None] * 3)))
    columns = [Column("Crew or tool"), Column("Kind"), Column("Most at once", "number"), *_load_columns(timeline)]
    columns += [WORTH, Column("From", "instant"), Column("To", "instant")]
    book.write_table(book.sheet("People and tools"), columns, rows)


def _periods(book: Book, findings: Findings) -> None:
    timeline, load = findings.timeline, findings.capacity.resources
    unit, edges = timeline.clock.unit, [timeline.tables.instant(edge) for edge in findings.capacity.edges.tolist()]
    rows = [
        (name, start, end, there / unit, used / unit, used / there, worth or None)
        for name, *own in zip(load.names, load.open.tolist(), load.busy.tolist(), load.worth.tolist(), strict=True)
        for start, end, there, used, worth in zip(edges, edges[1:], *own, strict=False)
        if there > 0
    ]
    columns = [Column("Crew or tool"), Column("From", "instant"), Column("To", "instant")]
    book.write_table(book.sheet("Load by period"), [*columns, *_load_columns(timeline), WORTH], rows)


def _day_list(book: Book, timeline: Timeline, title: str, crews: list[str]) -> None:
    """What is left to do, in time order. Each person or crew begins a new printed page."""
    plan, instant = timeline.plan, timeline.tables.instant
    rows: list[tuple[Any, ...]] = []
    late, breaks = set(), []
    for name in crews:
        breaks += [len(rows) + 1] if rows else []
        for _, amount, start, end, use in timeline.resources.stints[name]:
            if end <= timeline.now:
                continue
            marks = ["late"] * bool(plan.lateness[use.order]) + ["running"] * use.in_hand
            marks += ["takes over"] * (start > use.start) + ["hands over"] * (end < use.end)
            if plan.lateness[use.order]:
                late.add(len(rows))
            job = (use.machine, use.order, plan.plant.active_orders[use.order].product, use.step)
            rows.append((name, instant(start), instant(end), *job, use.during, use.need, amount, ", ".join(marks)))
    columns = [Column("Who"), Column("Start", "instant"), Column("End", "instant"), Column("Machine"), Column("Order")]
    columns += [Column("Product"), Column("Step", "number"), Column("Task"), Column("As"), Column("People", "number")]
    sheet = book.sheet(title)
    book.write_table(sheet, [*columns, Column("Note")], rows, late)
    sheet.set_h_pagebreaks(breaks)
    sheet.set_tab_color(ACCENT)
