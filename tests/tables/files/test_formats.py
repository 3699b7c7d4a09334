"""Kinds of files, their cells, and files that cannot be read."""

import re
import zipfile
from datetime import date, datetime
from pathlib import Path

import pytest

from scheduler.tables import InputError, limits, read_plant

HOUR = 3600
FORMATS = Path(__file__).parent / "formats"
ROUTING = ["product", "step", "machine", "duration"]
ORDERS = [["order", "product"], ["A", "P"]]
SAWING = [ROUTING, ["P", 1, "Saw", 1]]
START = [["start", "2027-03-25"]]


def refusal(path):
    with pytest.raises(InputError) as caught:
        read_plant([path])
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("separator", "newline"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_encodings_and_separators(desk, encoding, separator, newline):
    text = f'order{separator}product{separator}note{newline}Köln 1{separator}P{separator}"a, b; c"{newline}'
    (order,) = desk.plant(orders=text.encode(encoding)).orders
    assert (order.name, order.extra) == ("Köln 1", {"note": "a, b; c"})


def test_a_code_page_is_a_stated_guess_that_the_config_settles(desk):
    orders = "order,product\nŁódź,P\n".encode("cp1250")
    assert "Western European" in desk.warnings(orders=orders)
    reading = desk.read(orders=orders, options={"encoding": "cp1250"})
    assert (reading.plant.orders[0].name, reading.warnings) == ("Łódź", ())


def test_one_bad_byte_does_not_garble_the_other_accents(desk):
    (problem,) = desk.refusal(orders="order,product\nÄÖÜäöü,P\nB".encode() + b"\xff,P\n")
    assert problem.startswith("orders.csv row 3: is UTF-8 text with a damaged character")


def test_a_stated_separator_and_guarded_zeros(desk):
    assert desk.plant(orders='sep=;\norder;product\n="007";P\n').orders[0].name == "007"


def test_a_text_export_that_calls_itself_a_workbook(desk):
    assert desk.plant(orders=None, **{"orders.xls": "order\tproduct\nB\tP\n".encode("utf-16")}).orders[0].name == "B"


def test_a_decimal_comma_without_quotes_is_not_cut_off(desk):
    (problem,) = desk.refusal(routings="product,step,machine,duration\nP,1,Saw,2,5\n")
    assert problem.startswith("routings.csv row 2: has more cells")


def test_an_open_quote_does_not_swallow_orders(desk):
    (problem,) = desk.refusal(orders='order,product,note\nA,P,ok\nB,P,"6 inch\nC,P,ok\n')
    assert problem.startswith("orders.csv row 3: has a quotation mark")


@pytest.mark.parametrize(
    ("orders", "options", "quantity"),
    [
        ("order,product,quantity\nA,P,1.250\n", {}, 1.25),
        ("order,product,quantity\nA,P,1.250\n", {"decimal": ","}, 1.25),
        ('order,product,quantity\nA,P,"1,250"\n', {}, 1250),
        ("order;product;quantity\nA;P;1,250\n", {}, 1.25),
        ("order;product;quantity;weight\nA;P;1.250;0,5\n", {}, 1250),
        ("order;product;quantity;weight\nA;P;1.250;0.5\n", {}, 1.25),
        ("order;product;quantity\nA;P;1.250\n", {"decimal": ","}, 1250),
    ],
)
def test_a_number_that_reads_two_ways(desk, orders, options, quantity):
    assert desk.plant(orders=orders, options=options).orders[0].quantity == quantity


def test_a_thousands_mark_is_never_guessed_silently(desk):
    assert "could be 1250 or 1.25" in desk.refusal(orders="order;product;quantity\nA;P;1.250\n")[0]
    assert "was read as 1250" in desk.warnings(orders='order,product,quantity\nA,P,"1,250"\n')


@pytest.mark.parametrize("date_1904", [False, True])
def test_date_and_time_cells_in_both_epochs(desk, date_1904):
    serial = 46472 - 1462 * date_1904  # 26 March 2027
    sheets = {
        "settings": START,
        "orders": [
            ["order", "product", "due"],
            ["A", "P", (date(2027, 3, 26), "dd/mm/yy")],
            ["B", "P", (datetime(2027, 3, 26, 14), "dd/mm/yy hh:mm")],
            ["C", "P", (datetime(2027, 3, 26), "dd/mm/yy hh:mm")],
            ["D", "P", serial],
        ],
        "routings": [
            ROUTING,
            *(["P", step, "Saw", (hours / 24, code)] for step, (hours, code) in enumerate(TIME_CELLS)),
        ],
    }
    plant = read_plant([desk.workbook(sheets, date_1904=date_1904)]).plant
    assert [order.due / HOUR for order in plant.orders] == [48, 38, 24, 48]
    assert [row.duration / HOUR for row in plant.routings] == [hours for hours, _ in TIME_CELLS]


TIME_CELLS = [(1.5, "h:mm"), (26, "h:mm"), (26, "[h]:mm"), (24, "h:mm"), (48, "hh:mm:ss")]


def test_due_dates_that_all_show_midnight_are_whole_days(desk):
    orders = [["order", "product", "due"], ["A", "P", (datetime(2027, 3, 26), "yyyy-mm-dd hh:mm:ss")]]
    reading = read_plant(
        [desk.workbook({"settings": START, "orders": orders, "routings": [ROUTING, ["P", 1, "Saw", 1]]})]
    )
    assert reading.plant.orders[0].due == 48 * HOUR
    assert "whole days" in reading.warnings[0].message


def test_a_midnight_among_other_times_is_the_start_of_its_day_with_a_warning(desk):
    dues = [(datetime(2027, 3, 26, hour), "yyyy-mm-dd hh:mm") for hour in (12, 0, 0)]
    orders = [["order", "product", "due"], *([name, "P", due] for name, due in zip("ABC", dues, strict=True))]
    reading = read_plant(
        [desk.workbook({"settings": START, "orders": orders, "routings": [ROUTING, ["P", 1, "Saw", 1]]})]
    )
    assert [order.due / HOUR for order in reading.plant.orders] == [36, 24, 24]
    ((place, message),) = reading.warnings
    assert place.within_file() == "orders!C3" and "start of that day" in message and "1 more" in message


def holidays(desk, *rows):
    sheets = {"settings": START, "orders": ORDERS, "routings": [ROUTING, ["P", 1, "Saw", 1]], "holidays": rows}
    return read_plant([desk.workbook(sheets)])


def test_a_list_of_holidays_that_shows_midnight_closes_whole_days(desk):
    reading = holidays(desk, ["Date", "Name"], [(datetime(2027, 3, 26), "yyyy-mm-dd hh:mm:ss"), "Good Friday"])
    assert [(row.start / HOUR, row.end / HOUR) for row in reading.plant.downtime] == [(24, 48)]
    assert not reading.warnings


def test_downtime_that_ends_at_a_shown_midnight_is_doubted(desk):
    ((place, message),) = holidays(desk, ["From", "To"], [(datetime(2027, 3, 26), "yyyy-mm-dd hh:mm")] * 2).warnings
    assert place.within_file() == "holidays!B2" and "To include the day" in message


def test_formats_that_change_a_numbers_meaning(desk):
    sheets = {
        "orders": [["order", "product"], [(417, "00000"), 12.0]],
        "routings": [[*ROUTING, "Scrap %"], ["12", 1, "Saw", "2", (0.02, "0%")], [12, 2, "Saw", 2, 3]],
    }
    plant = read_plant([desk.workbook(sheets)]).plant
    assert (plant.orders[0].name, [row.scrap_rate for row in plant.routings]) == ("00417", [0.02, 0.03])


def test_formulas_count_by_their_saved_value(desk):
    def finish(book):
        book.get_worksheet_by_name("routings").write_formula("D2", "=1+2", None, 3)

    path = desk.workbook({"orders": ORDERS, "routings": [ROUTING, ["P", 1, "Saw"]]}, finish)
    assert read_plant([path]).plant.routings[0].duration == 3 * HOUR


@pytest.mark.parametrize(
    ("value", "message"), [("#N/A", "shows the error #N/A"), (0, "is a formula with no saved value")]
)
def test_a_formula_without_a_real_value(desk, value, message):
    def finish(book):
        book.get_worksheet_by_name("routings").write_formula("D2", "=VLOOKUP(A2,X:Y,2)", None, value)

    assert f"routings!D2   duration {message}" in refusal(
        desk.workbook({"orders": ORDERS, "routings": [ROUTING, ["P", 1, "Saw"]]}, finish)
    )


def test_hidden_rows_and_sheets_are_told_of(desk):
    def finish(book):
        book.get_worksheet_by_name("orders").set_row(1, options={"hidden": True})
        book.get_worksheet_by_name("Backup").hide()

    sheets = {
        "orders": ORDERS,
        "routings": [ROUTING, ["P", 1, "Saw", 1]],
        "Backup": [["machine", "group"], ["Old", "G"]],
    }
    reading = read_plant([desk.workbook(sheets, finish)])
    assert (len(reading.plant.orders), reading.plant.machines) == (1, ())
    assert [warning.place.sheet for warning in reading.warnings] == ["Backup", "orders"]


@pytest.mark.parametrize("ending", ["xls", "ods", "xlsm"])
def test_other_workbook_formats(ending):
    # Saved by LibreOffice: merged products, a padded order number, a percentage, and date and time cells.
    plant = read_plant([FORMATS / f"plant.{ending}"]).plant
    assert [(order.name, order.due / HOUR) for order in plant.orders] == [("00417", 48), ("B 2", 38)]
    assert [(row.product, row.duration / HOUR, row.scrap_rate) for row in plant.routings] == [
        ("P", 1.5, 0.02),
        ("P", 26, 0),
        ("P", 3, 0),
    ]


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_error_cells_in_other_formats(ending):
    assert "routings!D2   duration shows the error #DIV/0!" in refusal(FORMATS / f"error.{ending}")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.xlsx", b"", "is empty"),
        ("a.xlsx", b"PK\x03\x04 cut short", "is damaged"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(600), "is damaged"),
        ("a.xls", b"<html><table></table></html>", "web page"),
        ("a.pdf", b"%PDF-1.7", "is a PDF"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither a workbook nor a text table"),
        ("a.csv", b"alpha,beta\n1,2\n", '"alpha", "beta"'),
        ("a.csv", b"", "has no orders table"),
    ],
)
def test_the_wrong_kind_of_file(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    assert message in refusal(tmp_path / name)


def test_a_missing_file(tmp_path):
    (tmp_path / "plant.xlsx").touch()
    assert 'does not exist. Did you mean "plant.xlsx"?' in refusal(tmp_path / "plant.xls")
    assert 'does not exist. Did you mean "plant.xlsx"?' in refusal(tmp_path / "plant")


def test_a_runs_schedule_is_not_taken_for_a_plant(tmp_path):
    (tmp_path / "summary.json").write_text("{}")
    (tmp_path / "schedule.csv").write_text("order,step,machine,start,end\nA,1,Saw,0,2\n")
    _, problem = refusal(tmp_path / "schedule.csv").splitlines()
    assert "is the result of a run" in problem


def test_a_folder_with_a_workbook_and_its_copy(desk):
    path = desk.workbook({"orders": ORDERS, "routings": [ROUTING, ["P", 1, "Saw", 1]]})
    path.with_name("plant - Copy.xlsx").write_bytes(path.read_bytes())
    assert "Read as one, they clash: plant - Copy.xlsx, plant.xlsx. Name one" in refusal(path.parent).splitlines()[1]


def test_excels_lock_file_is_passed_over(desk):
    assert len(desk.plant(**{"~$orders.xlsx": b"\x05junk"}).orders) == 1


def test_a_workbook_that_unpacks_too_large(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2 * 10**6))
    assert "unpacks to 2 MB; the limit is 1 MB" in refusal(tmp_path / "a.xlsx")


def test_a_stray_cell_in_the_far_corner(desk):
    path = desk.workbook({"orders": ORDERS}, lambda book: book.worksheets()[0].write("XFD1048576", "x"))
    assert "spans 1,048,576 rows and 16,384 columns" in refusal(path)


@pytest.mark.parametrize("limit", ["ORDERS", "OPERATIONS", "MACHINES"])
def test_limits(desk, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    tables = {
        "orders": "order,product\nA,P\nB,P\n",
        "routings": "product,step,machine,duration\nP,1,Saw,2\nP,1,Mill,2\n",
    }
    assert f"has 2 {limit.lower()}; the limit is 1" in desk.refusal(**tables)[0]


def rewritten(path, target, change):
    """A copy of a zipped workbook, with `change` applied to the name and the content of each part."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(*change(name, old.read(name)))
    return target


def test_times_and_east_asian_dates_in_xls():
    # Written with xlwt: 1:30 under [h]:mm "Std", [h]:mm;[Red]-[h]:mm and format 32; 26 March under formats 31 and 57.
    plant = read_plant([FORMATS / "number-formats.xls"]).plant
    assert [row.duration / HOUR for row in plant.routings] == [1.5, 1.5, 1.5]
    assert [order.due / HOUR for order in plant.orders] == [48, 48]


def test_an_east_asian_date_in_xlsx(desk):
    orders = [["order", "product", "due"], ["A", "P", (date(2027, 3, 26), 31)]]
    reading = read_plant([desk.workbook({"settings": START, "orders": orders, "routings": SAWING})])
    assert (reading.plant.orders[0].due, reading.warnings) == (48 * HOUR, ())


@pytest.mark.parametrize(("pattern", "instead"), [(rb">(?=<(?:f|v|c|row)\b)", b">\n  "), (rb' r="[A-Z]*\d+"', b"")])
def test_an_error_cell_in_indented_or_unnumbered_xml(desk, tmp_path, pattern, instead):
    sheets = {"orders": [["order", "product", "due"], ["A", "P"]], "routings": SAWING}
    path = desk.workbook(sheets, lambda book: book.worksheets()[0].write_formula("C2", "=NA()", None, "#N/A"))
    copy = rewritten(path, tmp_path / "b.xlsx", lambda name, xml: (name, re.sub(pattern, instead, xml)))
    assert "orders!C2   due shows the error #N/A" in refusal(copy)


@pytest.mark.parametrize(("old", "new"), [("workbook.xml", "book2.xml"), ("xl/", "tables/")])
def test_a_main_part_with_another_name(desk, tmp_path, old, new):
    path = desk.workbook({"orders": [["order", "product"], [(417, "00000"), "P"]], "routings": SAWING})
    copy = rewritten(
        path, tmp_path / "b.xlsx", lambda name, xml: (name.replace(old, new), xml.replace(old.encode(), new.encode()))
    )
    assert read_plant([copy]).plant.orders[0].name == "00417"


def test_a_far_stray_cell_on_a_notes_sheet_does_no_harm(desk):
    sheets = {"Notes": [], "orders": ORDERS, "routings": SAWING}
    path = desk.workbook(sheets, lambda book: book.worksheets()[0].write("XFD1048576", "x"))
    assert len(read_plant([path]).plant.orders) == 1


def test_ods_with_a_formula_that_gives_a_name_and_a_far_stray_note(tmp_path):
    far = (
        b'<table:table table:name="Notes"><table:table-row table:number-rows-repeated="2000000">'
        b"<table:table-cell><text:p>x</text:p></table:table-cell></table:table-row></table:table>"
    )

    def change(name, xml):
        xml = re.sub(rb"><text:p>B <text:s/>2<", b' table:formula="of:=A9"><text:p>#1001<', xml)
        return name, xml.replace(b"</table:table>", b"</table:table>" + far, 1)

    plant = read_plant([rewritten(FORMATS / "plant.ods", tmp_path / "b.ods", change)]).plant
    assert plant.orders[1].name == "#1001"
