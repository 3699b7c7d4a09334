"""gantt.png, the whole plan in one picture, and gantt.pdf, the plan in pages that can be read on paper."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path
from statistics import median

from scheduler.plant.calendars import OpenTime, Span
from scheduler.report import axis, words
from scheduler.report.drawing import HATCHED, Drawing, save_pdf, save_png
from scheduler.report.findings import Findings
from scheduler.report.fonts import shortened, text_width
from scheduler.report.lanes import Band, Bar, Lane, Seat, closed_spans
from scheduler.report.palette import CLOSED, IN_USE, INK, LATE, MUTED, OVERTIME, RULE, STOPPED, WASTED, ink_on
from scheduler.report.timeline import STOPPED_LABEL, Timeline

A4_LANDSCAPE = (842, 595)
MARGIN, HEADER = 28, 84  # points
ROWS_PER_PAGE, MOST_PAGES = 32, 60
LABEL_SIZES = (7, 5.5)  # a bar takes the largest that fits
PNG_WIDTHS, PNG_TALLEST, PNG_PIXELS = (900, 1500), 2400, 2400
BACKGROUND, EXCEPTIONS, GRID, CHANGEOVERS, JOBS, HALOS, MARKS = range(7)
PIN = "pin"  # in the legend, in place of a colour


def write_png(findings: Findings, path: Path) -> None:
    timeline = findings.timeline
    rows = max(1, len(timeline.overview))
    width = min(max(_legible_width(timeline) + 140, PNG_WIDTHS[0]), PNG_WIDTHS[1])
    row_height = min(max(10, min(26, 520 / rows)), PNG_TALLEST / rows)
    drawing = Drawing(round(width), round(MARGIN * 1.5 + HEADER + rows * row_height))
    _Chart(findings, drawing, timeline.overview, (timeline.start, timeline.end), row_height).draw("")
    save_png(drawing, path, scale=min(2, PNG_PIXELS / width))


def write_pdf(findings: Findings, path: Path) -> None:
    save_pdf(pdf_pages(findings), path, title="Production plan")


def pdf_pages(findings: Findings) -> Iterator[Drawing]:
    """An overview, then, if that is too dense to read, the same by period and by machines."""
    timeline = findings.timeline
    every = timeline.lanes + timeline.resources.lanes
    sheets = max(1, math.ceil(len(every) / ROWS_PER_PAGE))
    rows = max(1, math.ceil(len(every) / sheets))
    periods = _periods(timeline, most=max(1, MOST_PAGES // sheets))
    whole: Span = (timeline.start, timeline.end)
    pages = [(timeline.overview, whole, len(timeline.overview))]
    if len(periods) * sheets > 1:
        blocks = _blocks(every, rows)
        pages += [
            (lanes, period, max(rows, len(lanes))) for period in periods for lanes in blocks if _has_work(lanes, period)
        ]
    for number, (lanes, period, slots) in enumerate(pages, 1):
        drawing = Drawing(*A4_LANDSCAPE)
        row_height = min(30, (drawing.height - 2 * MARGIN - HEADER) / max(1, slots))
        note = f"{'Overview · page' if number == 1 else 'Page'} {number} of {len(pages)}" if len(pages) > 1 else ""
        _Chart(findings, drawing, lanes, period, row_height).draw(note)
        yield drawing


def _blocks(lanes: list[Lane], rows: int) -> list[list[Lane]]:
    """So many lanes to a page, or a few more where a load graph would be cut."""
    blocks: list[list[Lane]] = []
    for lane in lanes:
        above = blocks[-1][-1].band if blocks else None
        if not blocks or (len(blocks[-1]) >= rows and not (above and above.low)):
            blocks.append([])
        blocks[-1].append(lane)
    return blocks


def _legible_width(timeline: Timeline) -> float:
    """How wide the whole plan must be for most bars to hold their order's name."""
    sample = timeline.plan.schedule[:: max(1, len(timeline.plan.schedule) // 500)]
    lengths = sorted(op.end - op.start for op in sample if op.end > op.start)
    if not lengths:
        return 0
    name = median(text_width(op.order.removeprefix(timeline.name_prefix), LABEL_SIZES[0]) for op in sample)
    return (min(name, 60) + 2) * (timeline.end - timeline.start) / lengths[len(lengths) // 4]


def _periods(timeline: Timeline, most: int) -> list[Span]:
    wanted = min(most, math.ceil(_legible_width(timeline) / (A4_LANDSCAPE[0] - 140)))
    if wanted <= 1:
        return [(timeline.start, timeline.end)]
    length = (timeline.end - timeline.start) / wanted
    step = axis.round_step(timeline.clock, length / 6)
    moments = axis.marks(timeline.clock, timeline.start, timeline.end, step)
    stride = math.ceil((len(moments) - 1) / wanted)
    # The last page runs past the end, so that all pages have one scale.
    spare = -(len(moments) - 1) % stride
    edges = [*moments, *(moments[-1] + step * (extra + 1) for extra in range(spare))][::stride]
    return list(pairwise(edges))


def _has_work(lanes: list[Lane], period: Span) -> bool:
    loads = (block for lane in lanes if lane.band for block in lane.band.used)
    return (
        any(bar.operation.end > period[0] for lane in lanes for bar in _bars_in(lane, period))
        or any(_seats_in(lane, period) for lane in lanes)
        or any(start < period[1] and end > period[0] for start, end, _ in loads)
    )


def _seats_in(lane: Lane, period: Span) -> list[Seat]:
    return [seat for seat in lane.seats if seat.stint.start < period[1] and seat.stint.end > period[0]]


def _bars_in(lane: Lane, period: Span) -> list[Bar]:
    """Those that may reach into the period: the first one after it counts too, for its changeover."""
    after = bisect_left(lane.bars, period[1], key=lambda bar: bar.operation.start)
    bars = [bar for bar in islice(lane.bars, after) if bar.operation.end >= period[0]]
    return bars + [
        bar for bar in lane.bars[after : after + 1] if bar.changeover_span and bar.changeover_span[0] < period[1]
    ]


class _Chart:
    def __init__(
        self, findings: Findings, drawing: Drawing, lanes: list[Lane], period: Span, row_height: float
    ) -> None:
        self.findings, self.timeline, self.drawing = findings, findings.timeline, drawing
        self.lanes, self.period, self.row_height = lanes, period, row_height
        names = max((text_width(lane.label, 8) for lane in (*self.timeline.overview, *lanes)), default=0)
        self.left, self.right = MARGIN + min(names, 130) + 8, drawing.width - MARGIN
        self.top = MARGIN + HEADER
        self.height = row_height * len(lanes)
        self.scale = (self.right - self.left) / (period[1] - period[0])
        self.label_sizes = [size for size in LABEL_SIZES if size <= 0.72 * row_height]

    def draw(self, note: str) -> None:
        self._heading(note)
        self._legend(MARGIN + 42)
        self._axis()
        self._names()
        for row, lane in enumerate(self.lanes):
            self._lane(lane, self.top + row * self.row_height)
        if self.timeline.now and self.period[0] <= self.timeline.now < self.period[1]:
            self.drawing.box(self._x(self.timeline.now) - 0.5, self.top, 1, self.height, INK, MARKS)

    def _x(self, seconds: float) -> float:
        start, end = self.period
        return self.left + (0 if seconds < start else (seconds if seconds < end else end) - start) * self.scale

    def _heading(self, note: str) -> None:
        timeline, drawing = self.timeline, self.drawing
        drawing.text(self.findings.headline, MARGIN, MARGIN + 6, 14, bold=True)
        drawing.text(note, self.right, MARGIN + 6, 8, MUTED, align="right")
        whole = self.period == (timeline.start, timeline.end) and self.lanes is timeline.overview
        part = words.period(timeline.clock, *self.period, year=True)
        drawing.text(self.findings.scope if whole else part[0].upper() + part[1:], MARGIN, MARGIN + 24, 8.5, MUTED)
        if self.findings.conflict:
            warning = "Breaks hard rules: see report.html"
            drawing.text(warning, self.right, MARGIN + 24, 8.5, LATE, bold=True, align="right")

    def _legend(self, middle: float) -> None:
        timeline, drawing, x = self.timeline, self.drawing, float(MARGIN)
        entries = list(timeline.colouring.legend) or [
            (f"One colour per {next(iter(timeline.colourings))}; colours repeat", "")
        ]
        entries += [("Changeover", HATCHED)] * bool(self.findings.changeover_time)
        entries += [(timeline.closed_label, CLOSED)] * timeline.ever_closed
        entries += [("In use", IN_USE)] * any(lane.band for lane in self.lanes)
        entries += [(STOPPED_LABEL, STOPPED)] * timeline.has_stoppages
        entries += [("Overtime", OVERTIME)] * timeline.has_overtime
        entries += [("Pinned", PIN)] * timeline.has_pins
        entries += [("Failed attempt", WASTED)] * timeline.has_failures
        entries += [("Now", INK)] * bool(timeline.now)
        entries += [(timeline.prefix_note, "")] * bool(timeline.name_prefix and self.label_sizes)
        crowded = sum(text_width(name, 7.5) + 26 for name, _ in entries) > self.right - MARGIN
        room = (self.right - MARGIN) / len(entries) - 26 if crowded else math.inf
        for name, colour in entries:
            label = shortened(name, 7.5, room)
            if colour == PIN:
                self._pin(x + 2, middle - 4, 9)
                x += 8
            elif colour:
                width = 1 if colour == INK else 12
                drawing.box(x, middle - 4, width, 8, colour)
                x += width + 4
            drawing.text(label, x, middle, 7.5, MUTED)
            x += text_width(label, 7.5) + 10

    def _axis(self) -> None:
        clock, (start, end), drawing = self.timeline.clock, self.period, self.drawing
        step = axis.round_step(clock, 36 / self.scale)
        if clock.dated and step > 43200:
            step = axis.round_step(clock, 52 / self.scale)
        moments = [moment for moment in axis.marks(clock, start, end, step) if start <= moment < end]
        labels = axis.labelled(clock, moments)
        limit = drawing.width - MARGIN / 2
        for moment, (upper, lower) in reversed(list(zip(moments, labels, strict=True))):
            x = self._x(moment)
            drawing.box(x - 0.2, self.top - 11, 0.4, self.height + 11, RULE, GRID)
            if x + text_width(lower, 7) < drawing.width - MARGIN / 2:
                drawing.text(lower, x + 2, self.top - 6, 7, MUTED)
            is_first_day = clock.dated and upper == words.day(clock, start)
            if upper and not is_first_day and x + 4 + text_width(upper, 7.5, bold=True) < limit:
                drawing.text(upper, x + 2, self.top - 18, 7.5, bold=True)
                limit = x
        if not clock.dated:
            drawing.text(f"{clock.time_unit.capitalize()} from the start", self.left + 2, self.top - 18, 7.5, bold=True)
        elif any(upper for upper, _ in labels):
            # A short first day has no room for its name, which then reaches back over the machines' names.
            first = words.day(clock, start)
            x = min(self.left + 2, limit - 4 - text_width(first, 7.5, bold=True))
            drawing.text(first, x, self.top - 18, 7.5, bold=True)

    def _names(self) -> None:
        drawing, size = self.drawing, min(8.0, 0.8 * self.row_height)
        drawing.box(MARGIN, self.top - 0.3, self.right - MARGIN, 0.6, MUTED, GRID)
        first, free_from = 0, 0.0
        for row, lane in enumerate(self.lanes):
            middle = self.top + (row + 0.5) * self.row_height
            if row and lane.resource and not self.lanes[row - 1].resource:
                drawing.box(MARGIN, middle - self.row_height / 2 - 0.4, self.right - MARGIN, 0.8, MUTED, CHANGEOVERS)
            if size >= 5:
                drawing.text(shortened(lane.label, size, self.left - MARGIN - 6), MARGIN, middle, round(size, 1))
            if row + 1 < len(self.lanes) and self.lanes[row + 1].group == lane.group:
                continue
            drawing.box(MARGIN, middle + self.row_height / 2 - 0.25, self.right - MARGIN, 0.5, RULE, GRID)
            # Where rows are too thin to name, groups are named, as far as they have room.
            centre = self.top + (first + row + 1) / 2 * self.row_height
            if size < 5 and centre >= free_from:
                drawing.text(shortened(lane.group, 6.5, self.left - MARGIN - 6), MARGIN, centre, 6.5)
                free_from = centre + 7
            first = row + 1

    def _lane(self, lane: Lane, top: float) -> None:
        drawing, (start, end) = self.drawing, self.period
        if lane.band:
            self._band(lane.band, top)
            return
        for closes, opens in closed_spans(lane.open_time, start, min(end, self.timeline.horizon)):
            drawing.box(self._x(closes), top, (opens - closes) * self.scale, self.row_height, CLOSED, BACKGROUND)
        stopped = lane.stopped(start, end)
        for colour, spans in ((STOPPED, stopped), (OVERTIME, lane.overtime.within(start, end))):
            for first, last in spans:
                drawing.box(self._x(first), top, (last - first) * self.scale, self.row_height, colour, EXCEPTIONS)
        if stopped and self.label_sizes:
            left = self._x(max([stopped[-1][0], *(bar.operation.end for bar in lane.bars[-1:])])) + 4
            if left + text_width(STOPPED_LABEL, self.label_sizes[0]) < self._x(stopped[-1][1]):
                drawing.text(STOPPED_LABEL, left, top + self.row_height / 2, self.label_sizes[0])
        for seat in _seats_in(lane, self.period):
            self._seat(seat, top)
        for bar in _bars_in(lane, self.period):
            for left, width in (
                self._pieces(lane, bar.changeover_span, bar.changeover_time) if bar.changeover_span else ()
            ):
                drawing.box(left, top + 0.24 * self.row_height, width, 0.52 * self.row_height, HATCHED, CHANGEOVERS)
            self._job(lane, bar, top)
            if bar.pin and (pieces := self._pieces(lane, (bar.operation.start, bar.operation.end), bar.working_time)):
                self._pin(pieces[0][0], top + 0.04 * self.row_height, 0.82 * self.row_height)

    def _band(self, band: Band, top: float) -> None:
        (start, end), drawing = self.period, self.drawing
        left = self._x(0)
        drawing.box(left, top, self._x(self.timeline.horizon) - left, self.row_height, CLOSED, BACKGROUND)
        for blocks, colour, layer in ((band.there, "#ffffff", EXCEPTIONS), (band.used, IN_USE, JOBS)):
            for first, last, amount in blocks:
                if first < end and last > start and (height := band.height(amount) * self.row_height):
                    left = self._x(first)
                    drawing.box(left, top + self.row_height - height, self._x(last) - left, height, colour, layer)

    def _seat(self, seat: Seat, top: float) -> None:
        stint, full = seat.stint, 0.72 * self.row_height
        left, top, height = self._x(stint.start), top + 0.14 * self.row_height + seat.top * full, stint.amount * full
        width = self._x(stint.end) - left
        if stint.use.during == "changeover":
            self.drawing.box(left, top, width, height, HATCHED, CHANGEOVERS)
            return
        colour = self.timeline.colour(seat)
        gap = 0.4 if stint.amount < 1 else 0
        self.drawing.box(left, top, max(0.3, width - min(0.7, width / 5)), max(0.3, height - gap), colour, JOBS)
        if sizes := [size for size in self.label_sizes if size <= height + 0.01]:
            self._label(stint.use.order, left, width, top + height / 2, colour, sizes)

    def _pin(self, x: float, top: float, height: float) -> None:
        head = min(5, 0.4 * height)
        self.drawing.box(x - head / 2 - 0.5, top - 0.5, head + 1, head + 1, "#ffffff", HALOS)
        self.drawing.box(x - head / 2, top, head, head, INK, MARKS)
        self.drawing.box(x - 0.5, top, 1, height, INK, MARKS)

    def _pieces(self, lane: Lane, span: Span, time: OpenTime | None) -> list[tuple[float, float]]:
        """(left, width) of each part that runs in this period."""
        start, end = self.period
        return [
            (left := self._x(first), self._x(last) - left)
            for first, last in lane.pieces(*span, time)
            if first < end and (last > start or first == start)
        ]

    def _job(self, lane: Lane, bar: Bar, top: float) -> None:
        op, drawing, colour = bar.operation, self.drawing, self.timeline.colour(bar)
        middle, pieces = top + self.row_height / 2, self._pieces(lane, (op.start, op.end), bar.working_time)
        for left, width in pieces:
            shown = max(0.3, width - min(0.7, width / 5))
            drawing.box(left, top + 0.14 * self.row_height, shown, 0.72 * self.row_height, colour, JOBS)
        if (op.end - op.start) * self.scale <= 0.5:
            return
        left = self._x(op.start)
        whole = self._x(op.end) - left
        if whole - sum(width for _, width in pieces) > 0.5:
            drawing.box(left, middle - 0.5, whole - 0.6, 1, colour, JOBS)
        if whole < 6 or not self.label_sizes:
            return
        left, room = max(pieces, key=lambda piece: piece[1], default=(0, 0))
        self._label(op.order, left, room, middle, colour, self.label_sizes)

    def _label(self, order: str, left: float, room: float, middle: float, colour: str, sizes: list[float]) -> None:
        drawing = self.drawing
        if room < 6:
            return
        for name in (order, order.removeprefix(self.timeline.name_prefix)):
            width = text_width(name, 1)
            if size := next((size for size in sizes if width * size + 1.6 <= room), None):
                drawing.text(name, left + min(2.5, (room - 0.6 - width * size) / 2), middle, size, ink_on(colour))
                return
        if room > 45:
            size = sizes[-1]
            drawing.text(shortened(order, size, room - 3), left + 1, middle, size, ink_on(colour))
