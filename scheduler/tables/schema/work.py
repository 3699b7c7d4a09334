"""The tables that say what to make and how, and what has been done or decided."""

from dataclasses import replace

from scheduler.plant.model import Attempt, Order, Pin, Routing
from scheduler.tables.schema.common_columns import DURATION_NOTE, MACHINE, ORDER, PRODUCT, STEP
from scheduler.tables.schema.declaration import Column, Table

_ORDER_NAME = replace(ORDER, note="A name or number that no other order has.", attribute="name", refers=None)
_ORDER_PRODUCT = replace(
    PRODUCT,
    note="Whose routing the order follows. Empty: the product is named like the order.",
    required=False,
    refers="product",
)
_ORDER_DETAILS = (
    Column(
        "quantity",
        "number",
        "qty, order quantity, order qty, planned quantity, planned qty, prod qty, quantity to produce, make qty, "
        "pieces, pcs, menge, quantité",
        note="Multiplies the routing's duration_per_unit. Empty: 1.",
        always_written=True,
    ),
    Column(
        "release",
        "instant",
        "release date, release time, earliest start, earliest start date, not before, ready, ready date, ready time, "
        "material available, available from, arrival, freigabe",
        note="Work cannot begin earlier, say for lack of material. Empty: at once, or by start_within.",
        rounded="up",
        clamped="past",
    ),
    Column(
        "due",
        "instant",
        "due date, due time, due by, date due, required date, req date, need date, need by, need by date, "
        "promise date, promised date, delivery date, requested date, ship date, basic finish date, finish date, "
        "del date, req due date, liefertermin, termin, date de livraison",
        note="Ending later costs the weight for each time unit. A date with no time means the end of that day.",
        day_end=True,
    ),
    Column(
        "deadline",
        "instant",
        "hard deadline, deadline date, latest end, latest finish, must finish by",
        note="The order must end by then, whatever it costs. Most orders need only a due date.",
        rounded="down",
        day_end=True,
    ),
    Column(
        "weight",
        "number",
        "lateness weight, tardiness weight, late weight, priority weight, late penalty",
        note="The cost of one time unit of lateness. Larger is more urgent. Empty: 1.",
        always_written=True,
    ),
    Column(
        "earliness_weight",
        "number",
        "early weight, earliness penalty, early penalty",
        note="The cost of each time unit by which it ends early. Empty: 0.",
    ),
    Column(
        "status",
        "text",
        "order status, job status, state, system status",
        note='"cancelled" takes the order out of the plan.',
        attribute=None,
    ),
)
_STEP_NUMBER = replace(STEP, note="Steps run in rising number: 10, 20, 30.")
_STEP_MACHINE = replace(
    MACHINE, note='A machine, a group, a list such as "M1, M2", or "none" for curing or outside work.', lists=True
)
_STEP_DETAILS = (
    Column(
        "duration",
        "duration",
        "processing time, process time, proc time, run time, operation time, op time, machine time, standard time, "
        "std time, time, run, processing, work, standard, std, planned, estimated, est, production time, production, "
        "prod, machine hours, machine hrs, machine minutes, dauer, bearbeitungszeit",
        note=f"The time for one order, whatever its quantity. {DURATION_NOTE}",
        always_written=True,
    ),
    Column(
        "duration_per_unit",
        "duration",
        "cycle time, unit time, piece time, stückzeit, time per cycle, duration per cycle",
        note=f"The further time for each piece, or each cycle. {DURATION_NOTE}",
    ),
    Column(
        "cycle_quantity",
        "positive",
        "cycle qty, quantity per cycle, qty per cycle, pieces per cycle, pcs per cycle, parts per cycle, "
        "units per cycle, stück pro zyklus",
        note="The pieces made in one duration_per_unit. A part cycle counts whole. Empty: that time is for each piece.",
        tentative=True,
    ),
    # A run keeps only the sum, so its duration holds the old setup already.
    Column("setup", "duration", "setup time, setup duration, set, rüstzeit", attribute=None, replaces="duration"),
    Column("base_quantity", "number", "base qty, basismenge", attribute=None),
    Column("time_unit", "unit", "duration unit, time uom, zeiteinheit", attribute=None),
    Column(
        "alternatives",
        "name",
        "alternative, alternative machine, alternate machine, alt machine, alt work center",
        attribute=None,
    ),
    Column(
        "cost",
        "number",
        "operation cost, operating cost, routing cost, kosten",
        note="The cost of choosing this row, such as the price of outside work.",
    ),
    Column(
        "pausable",
        "flag",
        "can pause, may pause, interruptible",
        note='"no" if the step cannot be left half done over a night or a weekend. Empty: yes.',
    ),
    Column(
        "min_wait",
        "duration",
        "minimum wait, min wait time, min hold, min hold time, move time, transfer time",
        note="The least time before the next step may start, as for cooling.",
        rounded="up",
    ),
    Column(
        "max_wait",
        "duration",
        "maximum wait, max wait time, max hold, max hold time, maximum hold time",
        note="The most time before the next step must start, as for a hold time. Empty: no limit.",
        rounded="down",
    ),
    Column(
        "scrap_rate",
        "rate",
        "scrap, scrap probability, ausschuss",
        note="The chance, such as 2%, that the whole order is lost here and starts again.",
    ),
    Column(
        "rework_rate",
        "rate",
        "rework, rework probability, nacharbeit",
        note="The chance that this step must be repeated.",
    ),
)
_START = Column(
    "start",
    "instant",
    "actual start, started, start time, start date, begin, from, beginn",
    note="When it began.",
    required=True,
    rounded="nearest",
)
_END = Column(
    "end",
    "instant",
    "actual end, actual finish, finish, finished, ended, end time, end date, to, ende",
    note="When it ended. Empty: still running.",
    rounded="nearest",
)

ORDERS = Table(
    "orders",
    "work orders, production orders, manufacturing orders, shop orders, process orders, open orders, order list, "
    "order book, jobs, batches, demand, aufträge",
    (_ORDER_NAME, _ORDER_PRODUCT, *_ORDER_DETAILS),
    purpose="What to make, and by when. Add columns of your own, such as a customer: they reach the reports.",
    row=Order,
    evidence=("product", "quantity", "due", "deadline", "release"),
)
ROUTINGS = Table(
    "routings",
    "routes, operations, steps, recipes, process plans, bill of operations, arbeitspläne, arbeitsplan",
    (replace(PRODUCT, note="As in the orders sheet."), _STEP_NUMBER, _STEP_MACHINE, *_STEP_DETAILS),
    purpose="The steps of each product. Several rows for one step are alternatives.",
    row=Routing,
)
# A row per operation of an order: the orders and their routings in one.
FLAT = Table("flat", "", (_ORDER_NAME, _STEP_NUMBER, _STEP_MACHINE, _ORDER_PRODUCT, *_STEP_DETAILS, *_ORDER_DETAILS))
PRODUCTS = Table(
    "products",
    "materials, items, parts, articles, families, product families, item master, material master, artikel, produkte",
    (
        replace(PRODUCT, note="As in the routings sheet."),
        Column(
            "family",
            "name",
            "product family, setup family, setup group, product group, group, familie",
            note="Products of one family change over alike.",
        ),
    ),
    purpose="Families, which keep the changeovers short.",
    evidence=("family",),
)
PROGRESS = Table(
    "progress",
    "actuals, confirmations, bookings, shop floor feedback, rückmeldungen",
    (
        ORDER,
        replace(STEP, note="The step's number. Report the steps before it too."),
        replace(MACHINE, note="The machine that ran it."),
        _START,
        _END,
        Column(
            "result",
            "result",
            "outcome, status, ergebnis",
            note="ok, scrapped (the order starts again) or rework (the step is repeated). Empty: ok.",
            always_written=True,
        ),
    ),
    purpose="What has already happened to open orders. The plan continues from there.",
    row=Attempt,
)
PINS = Table(
    "pins",
    "pinned, pinned operations, pinned steps, fixed operations, locked operations, fixierungen",
    (
        ORDER,
        replace(STEP, note="The step's number."),
        replace(
            MACHINE,
            synonyms=f"pinned machine, fixed machine, {MACHINE.synonyms}, group",
            note="The machine or group that must run it. Empty: any that its routing allows.",
            required=False,
            may_be_none=True,
        ),
        Column(
            "start",
            "instant",
            "pinned start, fixed start, planned start, start time, start date, start at, begin, from, beginn",
            note="When it must start. Empty: whenever is best.",
            rounded="nearest",
        ),
        Column("carry_over", "flag"),
    ),
    purpose="Your own decisions: where a step runs, when it starts, or both.",
    row=Pin,
    tentative=True,
    opposites=("progress",),
)
# No part of a plant: what `check --schedule` reads.
SCHEDULE = Table(
    "schedule",
    "operations, plan",
    (
        ORDER,
        STEP,
        MACHINE,
        replace(_START, synonyms="planned start, " + _START.synonyms),
        replace(_END, synonyms="planned end, " + _END.synonyms, required=True),
        Column("status", "text"),
        Column("changeover_start", "instant"),
    ),
)
