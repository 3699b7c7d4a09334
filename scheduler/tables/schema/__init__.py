"""The tables, their columns, and the other names that people and ERP systems give them.

To accept another header or sheet name, add it here. Earlier names win when a sheet has two for one column.
"""

from typing import Literal, NamedTuple

Kind = Literal[
    "name",
    "text",
    "step",
    "number",
    "rate",
    "duration",
    "instant",
    "flag",
    "days",
    "clock",
    "result",
    "unit",
    "zone",
    "any",
]


class Column(NamedTuple):
    name: str
    kind: Kind
    synonyms: str = ""  # separated by commas; an ending such as "No." or "ID" is understood without being listed
    required: bool = False


class Table(NamedTuple):
    name: str
    synonyms: str
    columns: tuple[Column, ...]

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]


_ORDER = Column(
    "order",
    "name",
    "work order, production order, manufacturing order, shop order, process order, prod order, job, wo, mo, batch, "
    "lot, ordre, auftrag, fertigungsauftrag, auftragsnummer, sales order, po",
    required=True,
)
_PRODUCT = Column(
    "product", "name", "material, item, part, article, sku, recipe, artikel, produkt, artikelnummer, materialnummer"
)
_STEP = Column(
    "step",
    "step",
    "operation no, operation number, op no, operation seq, operation sequence, op seq, oper seq, opr seq, sequence, "
    "seq, operation, op, oper, opr, activity, stage, task, vorgang, arbeitsgang, schritt",
    required=True,
)
_CENTRES = "work center, work centre, work ctr, wc, arbeitsplatz"
_MACHINE = Column(
    "machine",
    "name",
    f"resource, equipment, workstation, maschine, machines, eligible machines, allowed machines, {_CENTRES}, "
    "machine group, resource group, resource grp, machine or group, station, line, unit",
    required=True,
)
_PLACE = _MACHINE._replace(synonyms=_MACHINE.synonyms + ", group, stage", required=False)
_START = Column("start", "instant", "actual start, started, start time, start date, begin, from, beginn", True)
_END = Column("end", "instant", "actual end, actual finish, finish, finished, ended, end time, end date, to, ende")

_ORDER_DETAILS = (
    Column(
        "quantity",
        "number",
        "qty, order quantity, order qty, planned quantity, planned qty, prod qty, quantity to produce, make qty, "
        "pieces, pcs, menge, quantité",
    ),
    Column(
        "release",
        "instant",
        "release date, release time, earliest start, earliest start date, not before, ready, ready date, ready time, "
        "material available, available from, arrival, freigabe",
    ),
    Column(
        "due",
        "instant",
        "due date, due time, due by, date due, required date, req date, need date, need by, need by date, "
        "promise date, promised date, delivery date, requested date, ship date, basic finish date, finish date, "
        "del date, req due date, liefertermin, termin, date de livraison",
    ),
    Column("deadline", "instant", "hard deadline, deadline date, latest end, latest finish, must finish by"),
    Column("weight", "number", "lateness weight, tardiness weight, late weight, priority weight, late penalty"),
    Column("earliness_weight", "number", "early weight, earliness penalty, early penalty"),
    Column("status", "text", "order status, job status, state, system status"),
)
_STEP_DETAILS = (
    Column(
        "duration",
        "duration",
        "processing time, process time, proc time, run time, operation time, op time, machine time, standard time, "
        "std time, time, run, processing, work, standard, std, planned, estimated, est, production time, production, "
        "prod, machine hours, machine hrs, machine minutes, dauer, bearbeitungszeit",
    ),
    Column("duration_per_unit", "duration", "cycle time, unit time, piece time, stückzeit"),
    Column("setup", "duration", "setup time, setup duration, set, rüstzeit"),
    Column("base_quantity", "number", "base qty, basismenge"),
    Column("time_unit", "unit", "duration unit, time uom, zeiteinheit"),
    Column("alternatives", "name", "alternative, alternative machine, alternate machine, alt machine, alt work center"),
    Column("cost", "number", "operation cost, operating cost, routing cost, kosten"),
    Column("pausable", "flag", "can pause, may pause, interruptible"),
    Column("min_wait", "duration", "minimum wait, min wait time, min hold, min hold time, move time, transfer time"),
    Column("max_wait", "duration", "maximum wait, max wait time, max hold, max hold time, maximum hold time"),
    Column("scrap_rate", "rate", "scrap, scrap probability, ausschuss"),
    Column("rework_rate", "rate", "rework, rework probability, nacharbeit"),
)

ORDERS = Table(
    "orders",
    "work orders, production orders, manufacturing orders, shop orders, process orders, open orders, order list, "
    "order book, jobs, batches, demand, aufträge",
    (_ORDER, _PRODUCT, *_ORDER_DETAILS),
)
ROUTINGS = Table(
    "routings",
    "routes, operations, steps, recipes, process plans, bill of operations, arbeitspläne, arbeitsplan",
    (_PRODUCT._replace(required=True), _STEP, _MACHINE, *_STEP_DETAILS),
)
# A row per operation of an order: the orders and their routings in one.
FLAT = Table("flat", "", (_ORDER, _STEP, _MACHINE, _PRODUCT, *_STEP_DETAILS, *_ORDER_DETAILS))
MACHINES = Table(
    "machines",
    "resources, work centers, work centres, equipment, units, lines, workstations, maschinen, arbeitsplätze",
    (
        _MACHINE,
        Column("group", "name", f"machine group, resource group, pool, {_CENTRES}, stage, gruppe"),
        Column("calendar", "name", "shift calendar, shift pattern, shift model, shifts, shift, kalender"),
        Column("available_from", "instant", "from"),
        Column("available_until", "instant", "available to, until, to"),
        Column("initial_product", "name", "current product, last product, set up for, initial setup"),
    ),
)
PRODUCTS = Table(
    "products",
    "materials, items, parts, articles, families, product families, item master, material master, artikel, produkte",
    (
        _PRODUCT._replace(required=True),
        Column("family", "name", "product family, setup family, setup group, product group, group, familie"),
    ),
)
CHANGEOVERS = Table(
    "changeovers",
    "changeover matrix, changeover times, setups, setup matrix, setup times, cleaning, cleaning matrix, "
    "cleaning times, rüstmatrix, rüstzeiten",
    (
        _PLACE,
        Column("from", "name", "from product, from family, from item, from material, previous product, von", True),
        Column("to", "name", "to product, to family, to item, to material, next product, nach", True),
        Column(
            "duration",
            "duration",
            "changeover time, changeover, setup time, setup, cleaning time, cleaning, time, dauer, rüstzeit",
        ),
        Column("cost", "number", "changeover cost, setup cost, cleaning cost, kosten"),
    ),
)
CALENDARS = Table(
    "calendars",
    "shifts, shift calendars, shift patterns, working hours, working times, kalender, schichten",
    (
        Column("calendar", "name", "shift calendar, shift pattern, shift model, pattern, shift, kalender", True),
        Column("days", "days", "day, weekdays, weekday, working days, day of week, tage", True),
        Column("from", "clock", "start, start time, shift start, from time, opens, begin, von", True),
        Column("to", "clock", "end, end time, shift end, to time, closes, until, finish, bis", True),
    ),
)
DOWNTIME = Table(
    "downtime",
    "holidays, public holidays, maintenance, breakdowns, outages, shutdowns, closures, stillstände, feiertage",
    (
        _PLACE,
        Column("from", "instant", "start, start date, start time, from date, begin, date, von, datum", True),
        Column("to", "instant", "end, end date, end time, to date, until, finish, bis", True),
        Column("duration", "duration"),
        Column("reason", "text", "description, cause, holiday, name, comment, note, notes, grund"),
    ),
)
PROGRESS = Table(
    "progress",
    "actuals, confirmations, bookings, shop floor feedback, rückmeldungen",
    (_ORDER, _STEP, _MACHINE, _START, _END, Column("result", "result", "outcome, status, ergebnis")),
)
SETTINGS = Table(
    "settings",
    "parameters, options, config, configuration, einstellungen",
    (
        Column("setting", "name", "parameter, option, key, name, einstellung", True),
        Column("value", "any", "wert", True),
    ),
)
# The rows of the settings table, which are read like the columns of a table with one row.
SETTING_NAMES = Table(
    "settings",
    "",
    (
        Column("start", "instant", "start date, start time, plan start, planning start, schedule start"),
        Column("now", "instant"),
        Column("timezone", "zone", "tz, zeitzone"),
        Column("time_unit", "unit", "time units, unit, units, zeiteinheit"),
        Column("makespan_weight", "number"),
        Column("changeover_weight", "number", "setup weight"),
        Column("recovery_period", "duration"),
        Column("max_wait", "duration", "maximum wait, max hold time"),
    ),
)
SCHEDULE = Table(
    "schedule",
    "operations, plan",
    (
        _ORDER,
        _STEP,
        _MACHINE,
        _START._replace(synonyms="planned start, " + _START.synonyms),
        _END._replace(synonyms="planned end, " + _END.synonyms, required=True),
        Column("status", "text"),
    ),
)

TABLES = {
    table.name: table
    for table in (ORDERS, ROUTINGS, FLAT, MACHINES, PRODUCTS, CHANGEOVERS, CALENDARS, DOWNTIME, PROGRESS, SETTINGS)
}
