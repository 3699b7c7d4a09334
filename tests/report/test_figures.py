import shutil
import subprocess

import pytest
from PIL import Image, ImageColor

from scheduler.plant.model import Plant
from scheduler.report.figures import (
    EXCEPTIONS,
    HEADER,
    JOBS,
    MARGIN,
    MARKS,
    MOST_PAGES,
    pdf_pages,
    write_pdf,
    write_png,
)
from scheduler.report.fonts import raster_font, text_width
from scheduler.report.palette import CLOSED, INK, LATE, ON_TIME, OVERTIME, STOPPED
from tests.plant.sketch import order, pin, step
from tests.report.plans import AWKWARD, awkward, findings_of, flow_line, plan_of, unusual_week, workshop


def test_the_picture_gives_late_work_its_share_of_the_ink(tmp_path):
    # 12 h of work belong to late orders and 5 h to the one on time.
    write_png(findings_of(workshop()), tmp_path / "gantt.png")
    with Image.open(tmp_path / "gantt.png") as image:
        pixels = {colour: count for count, colour in image.getcolors(1 << 20)}
    late, on_time, closed = (pixels[ImageColor.getrgb(colour)] for colour in (LATE, ON_TIME, CLOSED))
    assert late / on_time == pytest.approx(12 / 5, rel=0.1)
    assert closed > late


def test_a_small_plan_is_one_page():
    assert len(list(pdf_pages(findings_of(workshop())))) == 1


def test_a_thousand_orders_are_all_named_on_the_pages_and_nothing_runs_off_them():
    overview, *pages = pdf_pages(findings_of(flow_line(1000, 3)))
    assert 1 < len(pages) <= MOST_PAGES
    named = {label.text.removeprefix("J0") for page in pages for label in page.labels}
    assert named >= {f"{index:03}" for index in range(1000)}
    for page in (overview, *pages):
        for label in page.labels:
            assert 0 < label.x < label.x + text_width(label.text, label.size, label.bold) < page.width
            assert label.size >= 5


def test_the_font_has_accented_letters():
    font = raster_font(20, bold=False)
    missing = bytes(font.getmask("\u0378"))
    assert all(bytes(font.getmask(letter)) != missing for letter in "äéñøßŁőřșğİệЖΩ")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="reading the PDF needs pdftotext, from poppler-utils")
def test_names_are_plain_searchable_text_in_the_pdf(tmp_path):
    write_pdf(findings_of(awkward()), tmp_path / "gantt.pdf")
    text = subprocess.check_output(["pdftotext", "-enc", "UTF-8", tmp_path / "gantt.pdf", "-"], encoding="utf-8")
    assert [name for name in AWKWARD if name not in text] == []


def test_pins_overtime_and_a_breakdown_are_drawn_at_their_hours():
    (page,) = pdf_pages(findings_of(unusual_week()))
    drawn = {key: [box for box in boxes if box[1] > MARGIN + HEADER] for key, boxes in page.boxes.items()}
    left, right = min(box[0] for box in drawn[JOBS, ON_TIME]), page.width - MARGIN

    def hours(x):
        return round(14 * (x - left) / (right - left), 1)

    for colour, spans in ((OVERTIME, [(8, 12)]), (STOPPED, [(5, 14)])):
        assert [(hours(box[0]), hours(box[2])) for box in page.boxes[EXCEPTIONS, colour]] == spans
    assert {hours((box[0] + box[2]) / 2) for box in drawn[MARKS, INK]} == {6, 10}


def test_the_legend_names_only_what_the_plant_has():
    entries = {"Pinned", "Overtime", "Down until further notice"}
    for plan, shown in ((unusual_week(), entries), (workshop(), set())):
        (page,) = pdf_pages(findings_of(plan))
        assert {label.text for label in page.labels} & entries == shown


def test_a_pin_is_drawn_on_a_step_that_needs_no_machine_but_not_once_it_has_lapsed():
    plant = Plant(orders=[order("a")], routings=[step("a", 1, "none", 2)])
    for start, marked in ((1, True), (-1, False)):
        plan = plan_of(plant.replace(pins=[pin("a", 1, start=start)]), ("a", 1, "none", 1, 3))
        (page,) = pdf_pages(findings_of(plan))
        assert any(box[1] > MARGIN + HEADER for box in page.boxes[MARKS, INK]) == marked
