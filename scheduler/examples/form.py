"""What the example workbook says about itself."""

from typing import NamedTuple


class Sheet(NamedTuple):
    purpose: str
    notes: dict[str, str]  # for each column, shown on its header


_TIME = 'A number in the unit of the header, else of the settings; or "1:30", or "90 min".'
FORM = {
    "orders": Sheet(
        "What to make, and by when. Add columns of your own, such as a customer: they reach the reports.",
        {
            "order": "A name or number that no other order has.",
            "product": "Whose routing the order follows. Empty: the product is named like the order.",
            "quantity": "Multiplies the routing's duration_per_unit. Empty: 1.",
            "release": "Work cannot begin earlier, say for lack of material. Empty: at once.",
            "due": "Ending later costs the weight for each time unit. A date with no time means the end of that day.",
            "deadline": "The order must end by then, whatever it costs. Most orders need only a due date.",
            "weight": "The cost of one time unit of lateness. Larger is more urgent. Empty: 1.",
            "earliness_weight": "The cost of each time unit by which it ends early. Empty: 0.",
            "status": '"cancelled" takes the order out of the plan.',
        },
    ),
    "routings": Sheet(
        "The steps of each product. Several rows for one step are alternatives.",
        {
            "product": "As in the orders sheet.",
            "step": "Steps run in rising number: 10, 20, 30.",
            "machine": 'A machine, a group, a list such as "M1, M2", or "none" for curing or outside work.',
            "duration": f"The time for one order, whatever its quantity. {_TIME}",
            "duration_per_unit": f"The further time for each piece. {_TIME}",
            "cost": "The cost of choosing this row, such as the price of outside work.",
            "pausable": '"no" if the step cannot be left half done over a night or a weekend. Empty: yes.',
            "min_wait": "The least time before the next step may start, as for cooling.",
            "max_wait": "The most time before the next step must start, as for a hold time. Empty: no limit.",
            "scrap_rate": "The chance, such as 2%, that the whole order is lost here and starts again.",
            "rework_rate": "The chance that this step must be repeated.",
        },
    ),
    "machines": Sheet(
        "Each does one job at a time. Without this sheet, every name in routings is a machine that never closes.",
        {
            "machine": "One row for each machine, line or room.",
            "group": "A routing that names the group may use any of its machines.",
            "calendar": "Its shifts, from the calendars sheet. Empty: always open.",
            "available_from": "It cannot be used earlier. Empty: from the start.",
            "available_until": "It cannot be used later. Empty: no end.",
            "initial_product": "What it ran last, for the first changeover. Empty: none is needed.",
        },
    ),
    "products": Sheet(
        "Families, which keep the changeovers short.",
        {"product": "As in the routings sheet.", "family": "Products of one family change over alike."},
    ),
    "changeovers": Sheet(
        "Setup or cleaning between two jobs, as a list or as from/to matrices. The most specific row applies.",
        {
            "machine": "A machine or a group. Empty: all machines.",
            "from": "The product or family that ran before, or * for any other product.",
            "to": "The product or family that runs next, or * for any other product.",
            "duration": _TIME,
            "cost": "The cost of one such changeover, beside its time.",
        },
    ),
    "calendars": Sheet(
        "Weekly shifts.",
        {
            "calendar": "A name for the machines sheet. Use several rows for several shifts.",
            "days": 'Such as "Mon-Fri" or "Mon, Wed, Sat".',
            "from": "When the shift begins, such as 06:00.",
            "to": "When it ends. A time at or before its beginning is on the next day.",
        },
    ),
    "downtime": Sheet(
        "Holidays, maintenance and breakdowns.",
        {
            "machine": "A machine or a group. Empty: all machines.",
            "from": "A date, or a date and time.",
            "to": "A date with no time means the end of that day.",
            "reason": "For the reports.",
        },
    ),
    "progress": Sheet(
        "What has already happened to open orders. The plan continues from there.",
        {
            "order": "As in the orders sheet.",
            "step": "The step's number. Report the steps before it too.",
            "machine": "The machine that ran it.",
            "start": "When it began.",
            "end": "When it ended. Empty: still running.",
            "result": "ok, scrapped (the order starts again) or rework (the step is repeated). Empty: ok.",
        },
    ),
    "settings": Sheet(
        "The start, the time zone and the unit of time.",
        {"setting": "Leave these names as they are.", "value": "Empty: the default."},
    ),
}
SETTINGS = {
    "start": "When the plan begins. Empty: now.",
    "now": "Nothing new begins before this. Empty: the start, or the latest time under progress.",
    "timezone": "Such as Europe/Berlin or America/Chicago. Empty: the clock never changes.",
    "time_unit": "What a plain number means in every duration: seconds, minutes, hours or days.",
    "makespan_weight": "The cost of each time unit until all work ends. Empty: 0, or 1 if nothing has a due date.",
    "changeover_weight": "The cost of each time unit spent changing over. Empty: 0.",
    "recovery_period": "After a failure, the new attempt waits for the next multiple of this. Empty: no wait.",
    "max_wait": "For all steps that have none of their own. 0 makes a zero-wait plant.",
}
TITLES = {"jobshop": "A machine shop", "pharma": "A tablet plant"}
INTRODUCTIONS = {
    "jobshop": "Turned and milled parts, made to order. The 5-axis mill is overloaded, so some orders are late.",
    "pharma": "Batches pass up to five stages. Cleaning depends on what ran before; granules cannot wait long.",
}
HOW_TO = (
    "Only orders and routings are needed, and in them only the columns with a dark header.",
    "Point at a header to see what its column means. Delete any sheet or column that you do not use.",
    "scheduler check THIS-FILE.xlsx     shows how it was understood, and what looks wrong.",
    "scheduler plan THIS-FILE.xlsx     writes the schedule and the report.",
)
