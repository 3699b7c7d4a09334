"""schedule.xlsx: summary, orders, operations, a Gantt sheet, and a list for each machine and each person."""

import math
from pathlib import Path
from typing import Any

from scheduler.report import words
from scheduler.report.changes import ChangeFindings
from scheduler.report.findings import Findings
from scheduler.report.gantt_sheet import write_gantt_sheet
from scheduler.report.lanes import Lane
from scheduler.report.palette import LATE, MUTED, RULE
from scheduler.report.sheets import Book, Column, Kind, Worksheet
from scheduler.report.staffing_sheets import write_staffing_sheets
from scheduler.report.timeline import Timeline

MOST_LIST_SHEETS = 40  # with more groups than this, tabs are no help, and the lists share one sheet
MOST_CONFLICTS = 200
SUMMARY_WIDTHS = (34, 20, 70)


def write_workbook(findings: Findings, path: Path) -> None:
    timeline = findings.timeline
    book = Book(timeline.clock)
    _Summary(book, book.sheet("Summary")).write(findings)
    _orders(book, timeline)
    _operations(book, timeline)
    write_gantt_sheet(book, findings)
    write_staffing_sheets(book, findings)
    groups = {name: lanes for name, lanes in timeline.groups.items() if any(lane.bars for lane in lanes)}
    for name, lanes in (groups if len(groups) <= MOST_LIST_SHEETS else {"Machine lists": timeline.machines}).items():
        _machine_list(book, timeline, name, lanes)
    book.save(path)


class _Summary:
    def __init__(self, book: Book, sheet: Worksheet) -> None:
        self.book, self.sheet, self.row = book, sheet, 0
        sheet.set_portrait()
        for column, width in enumerate(SUMMARY_WIDTHS):
            sheet.set_column(column, column, width)

    def write(self, findings: Findings) -> None:
        plan, clock = findings.plan, findings.clock
        self.paragraph(findings.headline, height=28, bold=True, font_size=18)
        self.paragraph(findings.scope, font_color=MUTED)
        if findings.conflict:
            self.row += 1
            self.paragraph(findings.conflict, bold=True, font_color=LATE)
            conflicts = [*plan.impossible, *map(str, plan.violations)]
            more = [f"And {len(conflicts) - MOST_CONFLICTS:,} more."] * (len(conflicts) > MOST_CONFLICTS)
            self.paragraphs(conflicts[:MOST_CONFLICTS] + more)
        self.heading("In short")
        for figure in findings.key_figures:
            self.entry(*figure)
        if plan.revision:
            self.heading("What changed")
            self.paragraphs(ChangeFindings(plan, plan.revision).sentences[:MOST_CONFLICTS])
        if findings.causes:
            self.heading("Late orders, by main cause")
            for cause, count in findings.causes:
                self.entry(cause, count)
        self.heading("What would help")
        self.paragraphs(findings.advice)
        if findings.bottlenecks:
            self.heading("Cost saved by one more hour")
            for row in findings.bottlenecks[:8]:
                self.entry(row.name, row.worth, f"From {words.period(clock, row.start, row.end)}")
        if findings.risks:
            self.heading("Scrap and rework")
            self.paragraphs(findings.risks)
        self.heading("Cost")
        for label, cost in findings.costs:
            self.entry(label, float(cost))
        self.row += 1
        units = "Durations" if clock.dated else "Times and durations"
        self.paragraph(f"{findings.cost_meaning} {units} are in {clock.time_unit}.", font_color=MUTED)
        self.paragraph(
            "On the other sheets, the rows of late orders are shaded. To try a change, edit the Operations sheet, "
            "save a copy outside this folder, and run: scheduler check PLANT --schedule COPY.xlsx",
            font_color=MUTED,
        )

    def heading(self, text: str) -> None:
        self.row += 1
        self.paragraph(text, height=20, bold=True, font_size=13, bottom=1, bottom_color=RULE)

    def paragraphs(self, texts: list[str]) -> None:
        for text in texts:
            self.paragraph(text)

    def paragraph(self, text: str, height: float | None = None, **look: Any) -> None:
        style = self.book.format(text_wrap=True, valign="top", **look)
        self.sheet.merge_range(self.row, 0, self.row, len(SUMMARY_WIDTHS) - 1, "", style)
        self.book.write_text(self.sheet, self.row, 0, text, style)
        # Excel does not fit a row's height to merged cells.
        self.sheet.set_row(self.row, height or 15.5 * math.ceil(len(text) / sum(SUMMARY_WIDTHS)))
        self.row += 1

    def entry(self, label: str, value: str | float, note: str = "") -> None:
        book, look = self.book, {"bold": True, "align": "right"}
        book.write_text(self.sheet, self.row, 0, label)
        if isinstance(value, str):
            book.write_text(self.sheet, self.row, 1, value, book.format(**look))
        else:
            digits = "#,##0" if isinstance(value, int) else "#,##0.00"
            self.sheet.write_number(self.row, 1, value, book.format(num_format=digits, **look))
        book.write_text(self.sheet, self.row, 2, note, book.format(font_color=MUTED, indent=2))
        self.row += 1


def _orders(book: Book, timeline: Timeline) -> None:
    plan, tables, clock = timeline.plan, timeline.tables, timeline.clock
    columns = [Column("Order"), Column("Product"), Column("Quantity", "number"), Column("Weight", "number")]
    has_deadlines = any(order.deadline is not None for order in plan.plant.active_orders.values())
    # Only start_within gives releases that the planner cannot look up in the input.
    has_releases = plan.plant.settings.start_within is not None
    columns += [Column("Release", "instant")] * has_releases
    columns += [Column("Due", "due"), *[Column("Deadline", "due")] * has_deadlines]
    columns += [Column("End", "instant"), Column(f"Late by ({clock.time_unit})", "number")]
    if plan.odds:
        columns += [Column("Chance on time", "percent"), Column("P50 end", "instant"), Column("P90 end", "instant")]
    columns += [*map(Column, tables.extra_columns), Column("Why late", "prose")]
    rows: list[tuple[Any, ...]] = []
    late = set()
    for name, due, end, lateness, chance, reason, *rest in tables.orders.rows:
        order = plan.plant.active_orders[name]
        if lateness or (order.deadline is not None and plan.ends[name] > order.deadline):
            late.add(len(rows))
        dates = (
            *[tables.instant(plan.plant.release(order))] * has_releases,
            due,
            *[tables.instant(order.deadline)] * has_deadlines,
            end,
        )
        start = (name, order.product, order.quantity, order.weight, *dates, _shown(lateness))
        rows.append((*start, *([chance] if plan.odds else []), *rest, reason))
    book.write_table(book.sheet("Orders"), columns, rows, late)


def _operations(book: Book, timeline: Timeline) -> None:
    """The sheet that `scheduler check --schedule` reads back, so its headers are those of schedule.csv."""
    table, lateness = timeline.tables.schedule, timeline.plan.lateness
    odd = (op.start % 60 or op.end % 60 or (op.changeover_start or 0) % 60 for op in timeline.plan.schedule)
    instant: Kind = "exact" if any(odd) else "instant"
    kinds: dict[str, Kind] = {"step": "number", "start": instant, "end": instant, "changeover": "duration"}
    kinds["changeover_start"] = instant
    columns = [Column(name.capitalize().replace("_", " "), kinds.get(name, "text")) for name in table.header]
    late = {index for index, row in enumerate(table.rows) if lateness[row[0]]}
    rows = table.rows
    if pins := {key: words.pinned(timeline.clock, pin) for key, pin in timeline.plan.plant.live_pins.items()}:
        columns.append(Column("Pinned"))
        rows = [(*row, pins.get(row[:2])) for row in rows]
    book.write_table(book.sheet("Operations"), columns, rows, late)


def _machine_list(book: Book, timeline: Timeline, name: str, lanes: list[Lane]) -> None:
    """What is left to do, in running order. Each machine begins a new printed page."""
    plan, instant, unit = timeline.plan, timeline.tables.instant, timeline.clock.unit
    rows: list[tuple[Any, ...]] = []
    late, breaks = set(), []
    for lane in lanes:
        bars = [bar for bar in lane.bars if bar.operation.status != "done"]
        breaks += [len(rows) + 1] if rows and bars else []
        for bar in bars:
            op, order = bar.operation, plan.plant.active_orders[bar.operation.order]
            marks = ["late"] * bool(plan.lateness[op.order]) + [op.status] * (op.status != "planned")
            marks += ["pinned"] * bool(bar.pin) + ["overtime"] * bool(lane.overtime.working(op.start, op.end))
            if plan.lateness[op.order]:
                late.add(len(rows))
            job = (op.machine, op.order, order.product, op.step, order.quantity, _shown(bar.changeover / unit) or None)
            rows.append((*job, instant(op.start), instant(op.end), instant(order.due), ", ".join(marks)))
    columns = [Column("Machine"), Column("Order"), Column("Product"), Column("Step", "number")]
    columns += [Column("Quantity", "number"), Column(f"Changeover ({timeline.clock.time_unit})", "number")]
    columns += [Column("Start", "instant"), Column("End", "instant"), Column("Order due", "due"), Column("Note")]
    sheet = book.sheet(name)
    book.write_table(sheet, columns, rows, late)
    sheet.set_h_pagebreaks(breaks)
    sheet.set_tab_color(MUTED)


def _shown(units: float) -> float:
    return round(units, 2 if units >= 1 else 4)
