"""The page in a real browser. Every test also fails on a console error or on any request beyond the file itself."""

import shutil

import pytest

from scheduler.plant.model import Order, Plant
from scheduler.report.page import write_page
from scheduler.report.palette import STOPPED
from tests.report.plans import (
    AWKWARD,
    H,
    awkward,
    awkward_crews,
    findings_of,
    flow_line,
    full_workshop,
    manned_line,
    over_a_clock_change,
    plan_of,
    route,
    staffed_shop,
    unusual_revision,
    workshop,
)

playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need Playwright, from the dev extra")
expect = playwright.expect
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="the browser tests need chromium on PATH")


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    # Far from the plant's zone, so that a date shown in the reader's own would be caught.
    context = browser.new_context(viewport={"width": 1400, "height": 900}, timezone_id="Pacific/Auckland")
    page, trouble, file = context.new_page(), [], tmp_path / "report.html"
    page.on("console", lambda message: trouble.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("request", lambda request: trouble.append(request.url) if request.url != file.as_uri() else None)

    def opened(plan):
        write_page(findings_of(plan), file)
        page.goto(file.as_uri())
        return page

    yield opened
    context.close()
    assert trouble == []


def point_at(page, row, hour):
    page.locator("#gantt").scroll_into_view_if_needed()
    place = """([row, at]) => {
        const box = gantt.canvas.getBoundingClientRect();
        const x = gantt.left + (box.width - gantt.left) * (at - gantt.start) / (gantt.end - gantt.start);
        return [box.left + x, box.top + AXIS_HEIGHT + (row + 0.5) * gantt.rowHeight];
    }"""
    return page.evaluate(place, [row, hour * H])


def names_in_table(page):
    return page.locator("#order-table tbody td:first-child").all_text_contents()


@pytest.mark.parametrize("due", [9 * H, None])
def test_an_order_past_its_deadline_is_not_called_on_time(show, due):
    plant = Plant(orders=(Order(name="A", due=due, deadline=H),), routings=route("A", ("Saw", 2)))
    page = show(plan_of(plant, ("A", 1, "Saw", 0, 2)))
    expect(page.locator("#order-table tbody")).to_contain_text("past deadline")
    for choice, rows in (("late", 1), ("fine", 0)):
        page.select_option("#order-show", choice)
        expect(page.locator("#order-table tbody tr")).to_have_count(rows)


def test_the_page_answers_in_order(show):
    page = show(full_workshop())
    expect(page.locator("h1")).to_have_text("1 of 3 orders is on time if nothing fails")
    sections = page.eval_on_selector_all("section", "all => all.map(section => section.id)")
    assert sections == ["late", "chart", "next", "orders", "help", "risk", "search"]
    expect(page.locator(".worst li").first).to_contain_text("It waits 2 h for Saw behind A,")
    expect(page.locator("#bottlenecks tbody tr").first).to_contain_text("Mon 1 Mar 06:00 to Mon 1 Mar 10:00")
    expect(page.locator("#order-table tr", has_text="Zenith")).to_contain_text("75%")


def test_zoom_and_pan(show):
    page = show(workshop())
    shown, whole = page.locator("#chart-range"), "Showing Mon 1 Mar 06:00 to Tue 2 Mar 11:00"
    expect(shown).to_have_text(whole)
    page.click("#zoom-in")
    expect(shown).to_have_text("Showing Mon 1 Mar 06:00 to 20:38")  # half of 29 h and its 1% margin
    x, y = point_at(page, 0, 12)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(point_at(page, 0, 2)[0], y, steps=3)
    page.mouse.up()
    expect(shown).to_contain_text("Showing Mon 1 Mar 15:5")  # ten hours on, less nine minutes of margin
    expect(page.locator("#path")).to_be_hidden()
    page.click("#zoom-fit")
    expect(shown).to_have_text(whole)
    page.mouse.move(*point_at(page, 0, 12))
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    expect(shown).not_to_contain_text("06:00")


def test_hover_then_click_an_order(show):
    page = show(workshop())
    page.mouse.move(*point_at(page, 0, 2.5))
    expect(page.locator("#tip")).to_contain_text("Changeover of 1 h")
    page.mouse.move(*point_at(page, 0, 5))
    expect(page.locator("#tip")).to_contain_text("Mon 1 Mar 09:00 to 13:00")
    page.mouse.click(*point_at(page, 0, 5))
    expect(page.locator("#path h3")).to_have_text("B")
    expect(page.locator("#path")).to_contain_text("DueMon 1 Mar 14:00")
    expect(page.locator("#path tbody tr")).to_contain_text(["Saw", "Mill"])
    page.keyboard.press("Escape")
    expect(page.locator("#path")).to_be_hidden()


def test_search_finds_own_columns_without_accents_in_both_views(show):
    page = show(workshop())
    page.fill("#chart-search", "muller")
    expect(page.locator("#chart-found")).to_contain_text("1 order found")
    page.select_option("#chart-rows", "order")
    page.mouse.click(*point_at(page, 0, 5))
    expect(page.locator("#path h3")).to_have_text("B")
    page.fill("#chart-search", "nothing like it")
    expect(page.locator("#chart-found")).to_contain_text("Nothing found")


def test_colours_follow_the_chosen_scheme(show):
    page = show(workshop())
    pixel = """([x, y]) => new Promise(done => requestAnimationFrame(() => {
        const box = gantt.canvas.getBoundingClientRect();
        done([...gantt.canvas.getContext("2d").getImageData(x - box.left, y - box.top, 1, 1).data].slice(0, 3));
    }))"""
    assert bytes(page.evaluate(pixel, point_at(page, 0, 6))).hex() == "c9530a"
    page.select_option("#chart-colour", "product")
    assert bytes(page.evaluate(pixel, point_at(page, 0, 6))).hex() == "e69f00"
    expect(page.locator("#chart-legend")).to_contain_text("Bolt")


def test_sort_and_filter_the_table(show):
    page = show(workshop())
    assert names_in_table(page) == ["B", "C", "A"]
    page.click("#order-table th >> text=Customer")
    assert names_in_table(page) == ["C", "B", "A"]
    page.click("#order-table th >> text=Customer")
    assert names_in_table(page) == ["A", "B", "C"]
    page.click("#order-table th >> text=Value")
    assert names_in_table(page) == ["C", "B", "A"]  # 10.25, 10.5, 900
    page.fill("#order-filter", "axle")
    page.select_option("#order-show", "late")
    assert names_in_table(page) == ["C"]
    page.click("#order-table tbody tr")
    expect(page.locator("#path h3")).to_have_text("C")


def test_the_load_map_gives_its_figures_on_hover(show):
    page = show(full_workshop())
    page.select_option("#load-measure", "worth")
    page.locator("#load").hover(position={"x": 70, "y": 50})
    expect(page.locator("#tip")).to_contain_text("1 h of 1 h (100%)One more hour saves6")


def test_names_stay_text(show):
    page = show(awkward())
    assert sorted(names_in_table(page)) == sorted(AWKWARD)
    assert page.locator("#next tbody th").all_text_contents() == list(AWKWARD)
    page.click(f"#order-table tbody button >> text={AWKWARD[1]}")
    expect(page.locator("#path h3")).to_have_text(AWKWARD[1])


def test_times_follow_the_plants_clock_change(show):
    page = show(over_a_clock_change())
    page.click("#order-table tbody tr")
    expect(page.locator("#path tbody tr")).to_contain_text(["00:00 to 02:30", "02:30 to 02:30", "02:30 to 04:30"])


def test_broken_rules_come_first(show):
    plant = Plant(orders=(Order(name="A", deadline=H),), routings=route("A", ("Saw", 2)))
    page = show(plan_of(plant, ("A", 1, "Saw", 0, 2), impossible=("A needs 2 h.",)))
    expect(page.locator("header [role=alert] li")).to_contain_text(["A needs 2 h.", "ends 1 h after its deadline"])


def test_a_plan_with_no_orders(show):
    page = show(plan_of(Plant(orders=(Order(name="A", cancelled=True),), routings=route("A", ("Saw", 2)))))
    expect(page.locator("h1")).to_have_text("There are no open orders to plan")


def test_a_long_table_is_paged_on_screen_and_whole_on_paper(show):
    page = show(flow_line(50, 40))
    page.click("#order-on")
    expect(page.locator("#order-count")).to_have_text("Orders 21 to 40 of 50.")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(names_in_table(page)) == 50
    assert page.locator("#gantt-print canvas").count() == 2
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert len(names_in_table(page)) == 20


def test_a_phone_needs_no_sideways_scrolling(show):
    page = show(full_workshop())
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_pins_overtime_and_a_breakdown_have_their_tips(show):
    page = show(unusual_revision())
    for row, hour, texts in [
        (0, 7, ["Pinnedto Mon 1 Mar 12:00", "In overtime2 h"]),
        (1, 11, ["Pinnedto Mills"]),
        (0, 11, ["Overtime", "Mon 1 Mar 14:00 to 18:00"]),
        (2, 13.9, ["Spindle", "Mon 1 Mar 11:00 until further notice"]),
    ]:
        page.mouse.move(*point_at(page, row, hour))
        for text in texts:
            expect(page.locator("#tip")).to_contain_text(text)
    page.mouse.move(*point_at(page, 0, 1))
    expect(page.locator("#tip")).not_to_contain_text("Pinned")
    expect(page.locator("#next")).to_contain_text("late pinned")


def test_the_legend_names_only_what_the_plant_has(show):
    entries = ("Pinned", "Overtime", "Down until further notice")
    for plan, shown in ((unusual_revision(), entries), (workshop(), ())):
        legend = show(plan).locator("#chart-legend").inner_text()
        assert tuple(entry for entry in entries if entry in legend) == shown


def test_a_breakdown_with_no_end_reaches_the_edge_however_far_the_chart_is_dragged(show):
    page = show(unusual_revision())
    pixel = """() => {
        gantt.show(1e9, 2e9);
        gantt.paint();
        const y = (AXIS_HEIGHT + 2.2 * gantt.rowHeight) * gantt.canvas.height / gantt.frame.clientHeight;
        return [...gantt.canvas.getContext("2d").getImageData(gantt.canvas.width - 3, y, 1, 1).data.slice(0, 3)];
    }"""
    assert bytes(page.evaluate(pixel)).hex() == STOPPED[1:]


def test_an_orders_path_has_its_release_its_pins_and_the_chance_of_missing_them(show):
    page = show(unusual_revision())
    page.mouse.click(*point_at(page, 0, 7))
    expect(page.locator("#path")).to_contain_text("Chance of missing a pin25%")
    expect(page.locator("#path")).to_contain_text("Saw (pinned)")
    page.locator("#next button", has_text="C").click()
    expect(page.locator("#path")).to_contain_text("ReleaseMon 1 Mar 08:00")
    expect(page.locator("#changes")).to_contain_text("pinned to a start that has passed")


def test_a_job_names_its_people_and_tools(show):
    page = show(staffed_shop())
    page.mouse.move(*point_at(page, 1, 5))
    expect(page.locator("#tip")).to_contain_text("People2 × FittersToolsDie")
    expect(page.locator("#tip")).to_contain_text("Changed over bySam (Setting)")
    page.mouse.move(*point_at(page, 3, 9))
    expect(page.locator("#tip")).to_contain_text("A, step 1")
    page.mouse.move(*point_at(page, 3, 12))
    expect(page.locator("#tip")).to_contain_text("DentistAway")


def test_people_can_be_shown_alone_and_found(show):
    page = show(staffed_shop())
    page.select_option("#chart-rows", "resource")
    page.fill("#chart-search", "sam")
    assert page.evaluate("gantt.rows.map((row) => row.label)") == ["Sam", "Fitters 1", "Fitters 2", "Die"]


def test_a_load_graph_says_how_many_are_in_use(show):
    page = show(manned_line({"Team": 28}))
    page.mouse.move(*point_at(page, 9, 2.5))
    expect(page.locator("#tip")).to_contain_text("3 of 28")


def test_the_names_of_people_stay_text(show):
    page = show(awkward_crews())
    page.mouse.move(*point_at(page, 9, 5.5))
    expect(page.locator("#tip")).to_contain_text(f"{AWKWARD[1]} (Hands)")
