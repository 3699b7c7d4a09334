"""The workbook's Gantt sheet: a row for each machine, person and tool, and a narrow cell for each slice of time."""

import math
from bisect import bisect_left
from itertools import pairwise
from typing import Any, NamedTuple

from scheduler.planning.explain.reasons import say_span
from scheduler.plant.calendars import Span
from scheduler.report import axis
from scheduler.report.findings import Findings
from scheduler.report.lanes import Lane, closed_spans
from scheduler.report.palette import CLOSED, IN_USE, INK, MUTED, OVERTIME, RULE, STOPPED, WASTED, ink_on
from scheduler.report.sheets import Book, Format, Worksheet
from scheduler.report.timeline import STOPPED_LABEL, Timeline

MOST_COLUMNS, MOST_CELLS = 800, 60_000
CELLS_PER_JOB = 3  # for a job of typical length, if the limits above allow
CELL_PIXELS, LETTER_PIXELS = 18, 6.3
FIRST_ROW = 4
HATCH = {"pattern": 14, "fg_color": INK, "bg_color": "#ffffff"}
PINNED = {"left": 5, "left_color": INK}  # a thick line
IN_OVERTIME = {"top": 5, "top_color": OVERTIME, "bottom": 5, "bottom_color": OVERTIME}


class Fill(NamedTuple):
    colour: str  # blank for a changeover
    label: str = ""
    job: int = -1  # tells neighbours of one colour apart
    pinned: bool = False


def write_gantt_sheet(book: Book, findings: Findings) -> None:
    timeline, sheet = findings.timeline, book.sheet("Gantt")
    most = max(24, min(MOST_COLUMNS, MOST_CELLS // max(1, len(timeline.overview))))
    span = timeline.end - timeline.start
    step = axis.round_step(timeline.clock, max(span / most, min(span / 60, timeline.typical_job / CELLS_PER_JOB / 1.5)))
    edges = axis.marks(timeline.clock, timeline.start, timeline.end, step)
    middles = [(start + end) / 2 for start, end in pairwise(edges)]
    sheet.set_column(0, 0, min(40, max((len(lane.label) for lane in timeline.overview), default=0) * 1.1 + 3))
    sheet.set_column_pixels(1, len(edges) + 60, CELL_PIXELS)
    note = (
        f"One cell is {say_span(timeline.clock, step)}, so shorter jobs may not show. Operations has the exact times."
    )
    sheet.write_string(0, 1, f"{note} {timeline.prefix_note}".strip(), book.format(font_color=MUTED))
    _legend(book, sheet, findings)
    _axis(book, sheet, timeline, edges[:-1])
    looks: dict[tuple[str, bool, bool, bool], Format] = {}
    for row, lane in enumerate(timeline.overview, FIRST_ROW):
        book.write_text(sheet, row, 0, lane.label, book.format(valign="vcenter", bottom=1, bottom_color=RULE))
        sheet.set_row(row, 20)
        cells = _cells(timeline, lane, middles)
        for column, fill in enumerate(cells):
            if fill is None:
                continue
            begins = bool(fill.label) and (column == 0 or cells[column - 1] != fill)
            key = (fill.colour, begins, begins and fill.pinned, lane.overtime.covers(middles[column], middles[column]))
            if key not in looks:
                looks[key] = book.format(**_look(*key))
            label = _label(cells, column, timeline.name_prefix * (fill.job >= 0)) if begins else ""
            book.write_text(sheet, row, column + 1, label, looks[key])
    sheet.freeze_panes(FIRST_ROW, 1)
    sheet.repeat_rows(2, FIRST_ROW - 1)
    sheet.repeat_columns(0)
    sheet.set_print_scale(60)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _cells(timeline: Timeline, lane: Lane, middles: list[float]) -> list[Fill | None]:
    """Each cell shows what the machine does at its middle."""
    cells: list[Fill | None] = [None] * len(middles)

    def paint(spans: list[Span], fill: Fill) -> None:
        for start, end in spans:
            first, last = bisect_left(middles, start), bisect_left(middles, end)
            cells[first:last] = [fill] * (last - first)

    paint(closed_spans(lane.open_time, timeline.start, timeline.end), Fill(CLOSED))
    paint(lane.stopped(timeline.start, math.inf), Fill(STOPPED, STOPPED_LABEL))
    paint(lane.overtime.spans, Fill(OVERTIME))
    if band := lane.band:
        paint([(start, end) for start, end, amount in band.there if band.height(amount) < 0.5], Fill(CLOSED))
        paint([(start, end) for start, end, amount in band.used if band.height(amount) >= 0.5], Fill(IN_USE))
    for index, seat in enumerate(lane.seats):
        use = seat.stint.use
        fill = Fill("") if use.during == "changeover" else Fill(timeline.colour(seat), use.order, index)
        paint([(seat.stint.start, seat.stint.end)], fill)
    for index, bar in enumerate(lane.bars):
        if bar.changeover_span:
            paint(lane.pieces(*bar.changeover_span, bar.changeover_time), Fill(""))
        op = bar.operation
        paint(
            lane.pieces(op.start, op.end, bar.working_time), Fill(timeline.colour(bar), op.order, index, bool(bar.pin))
        )
    return cells


def _label(cells: list[Fill | None], first: int, prefix: str) -> str:
    """The job's name if it fits. Excel lets text run on over empty cells, and a cut name could pass for another."""
    fill = cells[first]
    assert fill is not None
    for name in (fill.label, fill.label.removeprefix(prefix)):
        needed = math.ceil((len(name) * LETTER_PIXELS + 3) / CELL_PIXELS)
        if cells[first : first + needed] == [fill] * needed:
            return name
    return ""


def _look(colour: str, begins: bool = False, pinned: bool = False, overtime: bool = False) -> dict[str, Any]:
    if colour in (CLOSED, STOPPED, OVERTIME, IN_USE):
        return {"bg_color": colour, "font_size": 8, "valign": "vcenter"}
    rims = IN_OVERTIME if overtime else {"top": 2, "top_color": "#ffffff", "bottom": 2, "bottom_color": "#ffffff"}
    if not colour:
        return HATCH | rims
    edge = PINNED if pinned else {"left": 1, "left_color": "#ffffff"} if begins else {}
    return {"bg_color": colour, "font_color": ink_on(colour), "font_size": 8, "valign": "vcenter"} | rims | edge


def _legend(book: Book, sheet: Worksheet, findings: Findings) -> None:
    timeline, column = findings.timeline, 1
    entries = timeline.colouring.legend + [("Changeover", "")] * bool(findings.changeover_time)
    entries += [(timeline.closed_label, CLOSED)] * timeline.ever_closed
    entries += [("In use", IN_USE)] * any(lane.band for lane in timeline.overview)
    entries += [("Failed attempt", WASTED)] * timeline.has_failures
    entries += [(STOPPED_LABEL, STOPPED)] * timeline.has_stoppages + [("Overtime", OVERTIME)] * timeline.has_overtime
    swatches = [(label, _look(colour)) for label, colour in entries] + [("Pinned", PINNED)] * timeline.has_pins
    for label, look in swatches:
        sheet.write_blank(1, column, None, book.format(**look))
        book.write_text(sheet, 1, column + 1, label, book.format(font_size=9, font_color=MUTED))
        column += 3 + int(len(label) * LETTER_PIXELS / CELL_PIXELS)


def _axis(book: Book, sheet: Worksheet, timeline: Timeline, edges: list[float]) -> None:
    clock = timeline.clock
    cell = (edges[-1] - edges[0]) / (len(edges) - 1) if len(edges) > 1 else 1
    moments = axis.marks(clock, edges[0], edges[-1], axis.round_step(clock, 3.9 * cell))
    moments = [moment for moment in moments if edges[0] <= moment <= edges[-1]]
    tick = {"left": 1, "left_color": MUTED, "font_size": 9}
    if not clock.dated:
        sheet.write_string(2, 1, f"{clock.time_unit.capitalize()} from the start", book.format(bold=True, font_size=9))
    for moment, (upper, lower) in zip(moments, axis.labelled(clock, moments), strict=True):
        column = 1 + bisect_left(edges, moment - cell / 2)
        if upper:
            sheet.write_string(2, column, upper, book.format(bold=True, **tick))
        sheet.write_string(3, column, lower, book.format(font_color=MUTED, **tick))
