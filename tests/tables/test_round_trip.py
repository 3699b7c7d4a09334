"""A random plant, written in a random ordinary form, reads back equal; random damage gives a located message."""

import csv
import random
import re
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
from xlsxwriter import Workbook

from scheduler.plant.model import Changeover, Downtime, Machine, Order, Overtime, Pin, Plant, Routing, Settings, Shift
from scheduler.tables import InputError, read_plant, unguarded, write_csv, write_plant
from tests.oracles.tiny import tiny_plant, tiny_risky_plant

HOUR, DAY = 3600, 86400
NAMES = [
    "00417",
    "NA",
    "Gel, clear",
    "=Acme",
    "Crème 50",
    "-5",
    "a;b",
    'Pipe 2"',
    "1e5",
    "TRUE",
    "@home",
    "Größe 3",
    "7",
]
SHEETS = {
    "orders": ["orders", "Work Orders", "JOBS", "Open orders March"],
    "routings": ["routings", "Routing", "Operations", "Sheet 2"],
    "machines": ["machines", "Resources", "Work Centers"],
    "products": ["products", "Items"],
    "changeovers": ["changeovers", "Setup times", "Cleaning"],
    "calendars": ["calendars", "Shifts"],
    "downtime": ["downtime", "Maintenance"],
    "settings": ["settings", "Parameters"],
}
HEADERS = {
    "order": ["Order No.", "Job", "WO #"],
    "product": ["Material", "Item ID", "Part number"],
    "quantity": ["Qty", "Order quantity (pcs)"],
    "due": ["Due Date", "Delivery date"],
    "step": ["Operation", "Op No", "Seq"],
    "machine": ["Resource", "Machine ID"],
    "scrap_rate": ["Scrap", "ScrapRate"],
}


def random_plant(rng):
    products = rng.sample(NAMES, rng.randint(1, 4))
    machines = [
        Machine(name=name, group=rng.choice([None, "Cell"]), calendar=rng.choice([None, "Days"]))
        for name in rng.sample(["Mill, large", "Säge", "007", "+M", "Line 1/2"], 3)
    ]
    return Plant(
        orders=[
            Order(
                name=name,
                product=rng.choice(products),
                quantity=rng.choice([1, 2.5, 1250]),
                release=rng.choice([0, rng.randrange(900, 9 * DAY, 900)]),
                due=rng.choice([None, rng.randrange(-3, 40) * DAY + 18 * HOUR, rng.randrange(900, 40 * DAY, HOUR)]),
                weight=rng.choice([0.5, 1.125, 1500.5]),
                extra=rng.choice([{}, {"Customer": rng.choice(NAMES)}]),
            )
            for name in rng.sample(NAMES, rng.randint(1, 6))
        ],
        routings=[
            Routing(
                product=product,
                step=step,
                machine=rng.choice(machines).name,
                duration=rng.randrange(900, 30 * HOUR, 900),
                pausable=rng.random() < 0.7,
                max_wait=rng.choice([None, 0, 2 * HOUR]),
                scrap_rate=rng.choice([0, 0.02, 0.125]),
            )
            for product in products
            for step in sorted(rng.sample([10, 20, 100], rng.randint(1, 3)))
        ],
        machines=machines,
        families={product: rng.choice(["Creams", "Gels"]) for product in products},
        changeovers=[
            Changeover(source=source, target=target, duration=rng.randrange(0, 3 * HOUR, 900))
            for source in ("Creams", "*")
            for target in ("Gels", products[0])
        ],
        shifts=[
            Shift(calendar="Days", days=range(rng.randint(1, 7)), opens=rng.choice([6, 22]) * HOUR, closes=14 * HOUR)
        ],
        downtime=[
            Downtime(machine=rng.choice([None, machines[0].name]), start=DAY, end=DAY + rng.choice([2, 18]) * HOUR)
        ],
        settings=Settings(
            start=datetime(2027, 5, 25, 6), timezone=rng.choice([None, "Asia/Tokyo"]), changeover_weight=0.5
        ),
    )


class Typist:
    """One person's habits, drawn at random."""

    def __init__(self, rng, plant):
        self.rng, self.plant = rng, plant
        self.excel = rng.random() < 0.4
        self.comma = rng.random() < 0.4
        self.day = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d %b %Y", "%B %d, %Y"])
        self.clock = rng.choice(["%H:%M", "%H:%M:%S", "%I:%M %p"])
        self.minutes = rng.random() < 0.3

    def number(self, value):
        if self.excel and self.rng.random() < 0.8:
            return value
        text = f"{value:,}" if value % 1 and self.rng.random() < 0.5 else f"{value:.10g}"
        return text.translate(str.maketrans(".,", ",.")) if self.comma else text

    def duration(self, seconds):
        if seconds is None:
            return self.rng.choice(["", "-", "n/a"])
        hours, minutes = divmod(int(seconds) // 60, 60)
        spelled = [f"{hours}h {minutes}m", f"{hours}:{minutes:02}", f"{int(seconds) // 60} min"]
        cells = [timedelta(seconds=seconds)] * self.excel
        return self.rng.choice([self.number(seconds / (60 if self.minutes else HOUR)), *spelled, *cells])

    def instant(self, seconds, day_end=False):
        if seconds is None:
            return ""
        moment = self.plant.settings.start + timedelta(seconds=seconds)
        if moment.time() == time():
            day = moment.date() - timedelta(days=day_end)
            return day if self.excel else day.strftime(self.day)
        return moment if self.excel else moment.strftime(f"{self.day} {self.clock}")

    def reference(self, name):
        return name and self.rng.choice([name, f" {name} ", name.upper().replace("SS", "ß")])

    def tables(self):
        plant, rng = self.plant, self.rng
        duration = "duration (min)" if self.minutes else "duration"
        shift, down = plant.shifts[0], plant.downtime[0]
        days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"][: len(shift.days)]
        matrix = {(rule.source, rule.target): self.duration(rule.duration) for rule in plant.changeovers}
        sources, targets = (list(dict.fromkeys(names)) for names in zip(*matrix, strict=True))
        return {
            "orders": [["order", "product", "quantity", "release", "due", "weight", "Customer"]]
            + [
                [
                    *(order.name, order.product, self.number(order.quantity), self.instant(order.release)),
                    *(self.instant(order.due, True), self.number(order.weight), order.extra.get("Customer", "")),
                ]
                for order in plant.orders
            ],
            "routings": [["product", "step", "machine", duration, "pausable", "max_wait" + duration[8:], "scrap_rate"]]
            + [
                [
                    *(row.product, rng.choice([row.step, f"{row.step:04}"]), self.reference(row.machine)),
                    *(self.duration(row.duration), rng.choice(["", "Y", "yes"] if row.pausable else ["No", "FALSE"])),
                    self.duration(row.max_wait),
                    rng.choice([self.number(row.scrap_rate), f"{row.scrap_rate:.1%}".replace(".", ".,"[self.comma])]),
                ]
                for row in plant.routings
            ],
            "machines": [["machine", "group", "calendar"]]
            + [[machine.name, machine.group, self.reference(machine.calendar)] for machine in plant.machines],
            "products": [["product", "family"], *map(list, plant.families.items())],
            "changeovers": rng.choice(
                [
                    [["from", "to", duration], *([*pair, cell] for pair, cell in matrix.items())],
                    [["from/to" + duration[8:], *targets], *([s, *(matrix[s, t] for t in targets)] for s in sources)],
                ]
            ),
            "calendars": [
                ["calendar", "days", "from", "to"],
                [
                    *("Days", rng.choice([", ".join(days), f"{days[0]} - {days[-1]}"])),
                    *(time(edge // HOUR).strftime(self.clock) for edge in (shift.opens, shift.closes)),
                ],
            ],
            "downtime": [
                ["machine", "from", "to"],
                [down.machine, self.instant(down.start), self.instant(down.end, True)],
            ],
            "settings": [
                ["setting", "value"],
                ["start", self.instant(0)],
                ["timezone", plant.settings.timezone],
                ["changeover_weight", self.number(0.5) if not self.excel else "0.5".replace(".", ".,"[self.comma])],
            ],
        }

    def dressed(self, name, rows):
        rng = self.rng
        header, *body = rows
        if not header[0].startswith("from/to") and name != "settings":
            header = [
                rng.choice([text, text.upper(), f" {text.title()} ", *HEADERS.get(text, ())])
                if text != "Customer"
                else text
                for text in header
            ]
            shuffled = rng.sample(range(len(header)), len(header))
            header, *body = ([row[position] for position in shuffled] for row in (header, *body))
            body.insert(rng.randint(0, len(body)), rng.choice([[], header]))
            if name == "orders" and rng.random() < 0.3:
                body += [[], ["Total"]]
        margin = [""] * rng.choice([0, 0, 2])
        title = rng.choice([[], [["Plant 0100", "", "Page 1"], []]])
        return title + [margin + row for row in (header, *body)]

    def save(self, folder):
        sheets = {self.rng.choice(SHEETS[name]): self.dressed(name, rows) for name, rows in self.tables().items()}
        return self.workbook(sheets, folder / "plant.xlsx") if self.excel else self.text_files(sheets, folder)

    def workbook(self, sheets, path):
        with Workbook(path, {"strings_to_formulas": False, "date_1904": self.rng.random() < 0.3}) as book:
            codes = {date: "d-mmm-yy", datetime: "m/d/yy h:mm", timedelta: "[h]:mm"}
            styles = {kind: book.add_format({"num_format": code}) for kind, code in codes.items()}
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    for position, cell in enumerate(row):
                        if isinstance(cell, timedelta):
                            sheet.write(number, position, cell / timedelta(days=1), styles[timedelta])
                        else:
                            sheet.write(number, position, cell, styles.get(type(cell)))
        return path

    def text_files(self, sheets, folder):
        separator = self.rng.choice(";\t" if self.comma else ",;\t")
        encoding = self.rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        for name, rows in sheets.items():
            with (folder / f"{name}.{self.rng.choice(['csv', 'txt', 'CSV'])}").open(
                "w", encoding=encoding, errors="replace", newline=""
            ) as file:
                csv.writer(
                    file, delimiter=separator, quoting=self.rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
                ).writerows(rows)
        return folder


@pytest.mark.parametrize("seed", range(80))
def test_any_ordinary_form_reads_back_equal(seed, tmp_path):
    rng = random.Random(seed)
    plant = random_plant(rng)
    assert read_plant([Typist(rng, plant).save(tmp_path)]).plant.model_dump() == plant.model_dump()


@pytest.mark.parametrize("make", [tiny_plant, tiny_risky_plant, lambda seed: random_plant(random.Random(seed))])
def test_a_written_plant_reads_back_equal(make, tmp_path):
    for seed in range(60):
        plant = make(seed)
        write_plant(plant, tmp_path)
        assert read_plant([tmp_path]).plant.model_dump() == plant.model_dump(), seed


@pytest.mark.parametrize("unit", ["seconds", "minutes", "hours", "days"])
@pytest.mark.parametrize("start", [None, datetime(2027, 10, 31, 2, 30, fold=1), datetime(2027, 10, 31)])
def test_awkward_times_and_own_columns_survive_writing(unit, start, tmp_path):
    extra = {"Due": "soon", "Job": "'=1", "status": "open", "Note": "two\nlines", "Machine": "#N/A", "Hours": "-"}
    plant = Plant(
        orders=[Order(name="-", product="P", release=1, due=9000.25, deadline=150_000_001, extra=extra)],
        routings=[Routing(product="P", step=-1, machine="Saw", duration=1, duration_per_unit=0.001, min_wait=7)],
        settings=Settings(start=start, timezone="Europe/Berlin", time_unit=unit, now=11, recovery_period=100),
    )
    write_plant(plant, tmp_path)
    again = read_plant([tmp_path]).plant
    assert again.model_dump() == plant.model_dump()
    assert start is None or again.settings.start.fold == start.fold


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_pins_overtime_and_open_ends_survive_writing(zone, tmp_path):
    plant = Plant(
        orders=[Order(name="a;-b", product="P", release=0, due=9 * DAY), Order(name="B", product="P", due=9 * DAY)],
        routings=[Routing(product="P", step=1, machine="Saw", duration_per_unit=60, cycle_quantity=2.5)],
        machines=[Machine(name="Saw", calendar="Day", efficiency=0.85)],
        shifts=[Shift(calendar="Day", days=[0], opens=0, closes=HOUR, valid_from=date(2027, 3, 1), valid_to=date.max)],
        downtime=[Downtime(machine="Saw", start=18 * HOUR)],  # from midnight
        overtime=[Overtime(start=8 * HOUR, end=18 * HOUR)],
        pins=[Pin(order="a;-b", step=1, start=0, carry_over=True), Pin(order="B", step=1, machine="Saw")],
        settings=Settings(start=datetime(2027, 3, 1, 6), timezone=zone, start_within=0),
    )
    write_plant(plant, tmp_path)
    assert read_plant([tmp_path]).plant.model_dump() == plant.model_dump()
    assert (tmp_path / "calendars.csv").read_text().splitlines() == [
        "calendar,days,from,to,valid_from,valid_to",
        "Day,Mon,00:00,01:00,2027-03-01,9999-12-31",
    ]
    assert (tmp_path / "pins.csv").read_text().startswith("order,step,machine,start,carry_over")


@pytest.mark.parametrize("text", ["Müller;=1+1", "a\t@b", "a\n+b", 'a;"=b', "a;'=b", "=a;=b"])
def test_no_cell_begins_like_a_formula_whatever_excel_splits_at(text, tmp_path):
    write_csv(tmp_path / "a.csv", ["order", "note"], [["A", text]])
    written = (tmp_path / "a.csv").read_text(encoding="utf-8")
    assert not re.search(r'[,;\t\n]"*[=+@-]', written)
    assert unguarded(list(csv.reader(written.splitlines(keepends=True)))[1][1]) == text


def test_text_that_looks_like_a_formula_is_written_behind_an_apostrophe(tmp_path):
    write_csv(tmp_path / "a.csv", ["=a", "b"], [["-3", -3], ["@x", 2.0], [None, "O'Neil"]])
    assert (tmp_path / "a.csv").read_text().splitlines() == ["'=a,b", "'-3,-3", "'@x,2", ",O'Neil"]


JUNK = [
    "",
    "-",
    "x",
    "-1",
    "1e400",
    "nan",
    "0",
    "1,2,3",
    "99999999999999999999",
    "31/02/2027",
    "0001-01-01",
    "25:61",
    "*",
]
JUNK += [
    "9999-12-31 24:00",
    "none",
    "#N/A",
    "'",
    "²",
    "5%",
    "1:30",
    "Total",
    "\u200b",
    "٣",
    "'-",
    '=""',
    "2027-03-25T01:00+99",
]


def reads_or_is_refused_with_a_place(path):
    try:
        return bool(read_plant([path]).plant.active_orders)
    except InputError as error:
        return bool(str(error)) and all(place.file and message for place, message in error.problems)


@pytest.mark.parametrize("seed", range(80))
def test_wrong_cells_never_give_a_traceback(seed, tmp_path):
    rng = random.Random(seed)
    typist = Typist(rng, random_plant(rng))
    sheets = typist.tables()
    sheets["progress"] = [["order", "step", "machine", "start", "end"], [typist.plant.orders[0].name, 10, "none", 1, 2]]
    sheets["pins"] = [["order", "step", "machine", "start"], [typist.plant.orders[-1].name, 10, "", 5]]
    sheets["overtime"] = [["machine", "from", "to"], ["", 1, 2]]
    for name, header, cell in (
        ("machines", "efficiency", "85%"),
        ("routings", "cycle_quantity", 4),
        ("calendars", "valid_from", "2027-01-01"),
        ("calendars", "valid_to", "2028-01-01"),
    ):
        sheets[name] = [[*row, cell if number else header] for number, row in enumerate(sheets[name])]
    typed = [True, -1.5, 1e300, date(1900, 1, 1), datetime(9999, 12, 31, 23, 59), timedelta(days=9)] * typist.excel
    for _ in range(rng.choice([1, 3, 20])):
        row = rng.choice(rng.choice(list(sheets.values())))
        row[rng.randrange(len(row))] = rng.choice(JUNK + typed)
    path = typist.workbook(sheets, tmp_path / "plant.xlsx") if typist.excel else typist.text_files(sheets, tmp_path)
    assert reads_or_is_refused_with_a_place(path)


def damaged(data, rng):
    at = rng.randrange(len(data))
    return rng.choice([data[:at], data[:at] + rng.randbytes(3) + data[at + 3 :], data[:at] + data[at + 40 :]])


@pytest.mark.parametrize("seed", range(100))
def test_damaged_bytes_never_give_a_traceback(seed, tmp_path):
    rng = random.Random(seed)
    path = Typist(rng, random_plant(rng)).save(tmp_path)
    file = path if path.is_file() else rng.choice(sorted(path.iterdir()))
    if path.is_file() and seed % 2:
        with zipfile.ZipFile(file) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        victim = rng.choice([name for name in parts if name.startswith("xl/")])
        with zipfile.ZipFile(file, "w") as archive:
            for name, data in parts.items():
                archive.writestr(name, damaged(data, rng) if name == victim else data)
    else:
        file.write_bytes(damaged(file.read_bytes(), rng))
    assert reads_or_is_refused_with_a_place(path)
