"""The colours of all reports. They are Okabe and Ito's, or tints of them, which colour-blind readers can tell apart."""

from functools import cache
from typing import Literal, NamedTuple

from scheduler.planning.explain.reasons import AT_RISK, Part
from scheduler.planning.results.facts import PlanFacts

INK, MUTED, RULE, CLOSED, ACCENT = "#1b2530", "#5a6775", "#d9dee4", "#e7eaee", "#0b5f97"
ON_TIME, RISKY, LATE, WASTED = "#9ccbea", "#f0d060", "#c9530a", "#8b95a1"
IN_USE = "#5b9bc8"  # in the load graph of a large crew
OVERTIME, STOPPED = "#ffdfa8", "#c3c9d1"
CATEGORIES = ("#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#0072b2", "#f0e442", "#d55e00", "#7a8591")
PART_COLOURS: dict[Part, str] = {
    "work": "#0072b2",
    "queue": "#e69f00",
    "people": "#7b4fa3",
    "tools": "#8c5a2b",
    "changeover": "#cc79a7",
    "closed": "#c5ccd4",
    "hold": "#56b4e9",
    "failed": "#d55e00",
    "idle": "#009e73",
    "past": "#5a6775",
    "pin": "#f0e442",
}

Scheme = Literal["lateness", "family", "product"]


class Colouring(NamedTuple):
    legend: list[tuple[str, str]]  # (label, colour); empty if there are so many that colours repeat
    of_order: dict[str, str]


def colourings(plan: PlanFacts) -> dict[Scheme, Colouring]:
    """The schemes that mean something for this plan, the most telling first."""
    orders, families = plan.plant.active_orders, plan.plant.families
    schemes: dict[Scheme, Colouring] = {}
    if families:
        schemes["family"] = _by_name({name: families.get(order.product, "No family") for name, order in orders.items()})
    schemes["product"] = _by_name({name: order.product for name, order in orders.items()})
    if all(order.due is None for order in orders.values()):
        return schemes
    colours = {name: LATE if plan.lateness[name] else RISKY if is_at_risk(plan, name) else ON_TIME for name in orders}
    used = set(colours.values())
    legend = [entry for entry in (("On time", ON_TIME), ("At risk", RISKY), ("Late", LATE)) if entry[1] in used]
    lateness: dict[Scheme, Colouring] = {"lateness": Colouring(legend, colours)}
    return schemes | lateness if used == {ON_TIME} else lateness | schemes


def is_at_risk(plan: PlanFacts, order: str) -> bool:
    """On time in the timetable, but not surely enough once steps fail."""
    return plan.odds is not None and not plan.lateness[order] and plan.odds.orders[order].on_time < AT_RISK


@cache
def ink_on(colour: str) -> str:
    """The text colour that stands out on this background."""
    red, green, blue = bytes.fromhex(colour[1:])
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#ffffff"


def _by_name(labels: dict[str, str]) -> Colouring:
    colours = {label: CATEGORIES[index % len(CATEGORIES)] for index, label in enumerate(sorted(set(labels.values())))}
    legend = list(colours.items()) if len(colours) <= len(CATEGORIES) else []
    return Colouring(legend, {order: colours[label] for order, label in labels.items()})
