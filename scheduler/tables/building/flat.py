"""A row per operation of each order, taken apart into orders and routings."""

from collections import defaultdict
from itertools import product as pairs

from scheduler.plant.changeovers import ChangeoverRules
from scheduler.plant.model import Changeover, Plant
from scheduler.tables.building.statuses import is_cancelled, sounds_finished
from scheduler.tables.problems import Findings, Place
from scheduler.tables.records.record import Record, Records
from scheduler.tables.schema import NEED_COLUMNS, ORDERS, ROUTINGS

ORDER_COLUMNS = [column.name for column in ORDERS.columns]
STEP_COLUMNS = [column.name for column in (*ROUTINGS.columns, *NEED_COLUMNS.columns) if column.name != "product"]
MOST_RULES = 500_000


def split_flat(records: Records, findings: Findings) -> dict[str, str]:
    """Add the flat rows to the orders and routings.

    Routings belong to products, so an order whose steps differ from those of its product's first order gets a
    product of its own, such as "Bracket (WO-17)". The result gives the real product behind each of those.
    """
    by_order: dict[str, list[Record]] = defaultdict(list)
    for record in records.tables.pop("flat", []):
        if "order" in record.values:
            by_order[record.values["order"]].append(record)
    orders, routings = records.tables["orders"], records.tables["routings"]
    listed = {record.values.get("order"): record for record in orders}
    taken = {record.values.get("product") for record in routings}
    known: dict[tuple[str, frozenset[tuple[object, ...]]], str] = {}
    variants = {}
    for name, rows in by_order.items():
        rows = _without_cancelled_steps(rows, findings)
        order = _order_of(rows, findings)
        if name in listed:
            listed[name].values = order.values | listed[name].values
            order = listed[name]
        else:
            orders.append(order)
            if listed:
                findings.warn(order.place("order"), f'order "{name}" is not in the orders table, but is planned too.')
        product = order.values.get("product", name)
        key = (product, frozenset(tuple(map(row.values.get, STEP_COLUMNS)) for row in rows))
        if key not in known:
            known[key] = f"{product} ({name})" if product in taken else product
            routings += [row.changed(product=known[key]) for row in rows]
            taken.add(product)
        order.values["product"] = known[key]
        if known[key] != product:
            variants[known[key]] = product
    return variants


def _without_cancelled_steps(rows: list[Record], findings: Findings) -> list[Record]:
    """A status that differs between the rows of an order is that of each step."""
    if len({row.values["status"] for row in rows if "status" in row.values}) < 2:
        return rows
    kept = [row for row in rows if not is_cancelled(row.values.get("status", ""))] or rows
    for row in rows:
        step, status = f'step {row.values.get("step")} of "{row.values["order"]}"', row.values.get("status", "")
        if row not in kept:
            findings.warn(row.place("status"), f"{step} is cancelled, and was left out. Its other steps are planned.")
        elif sounds_finished(status) and not is_cancelled(status):
            message = f'{step} is planned, although its status is "{status}".'
            findings.warn(row.place("status"), f"{message} Delete its row, or report it in a progress table.")
    return kept


def _order_of(rows: list[Record], findings: Findings) -> Record:
    rows = sorted(rows, key=lambda row: row.values.get("step", 0))
    order = Record(rows[0].block, rows[0].row, {}, rows[0].unreadable)
    for column in ORDER_COLUMNS:
        given = [row for row in rows if column in row.values]
        if not given:
            continue
        chosen = given[-1] if column in ("due", "deadline", "status") else given[0]
        order.values[column] = chosen.values[column]
        if other := next((row for row in given if row.values[column] != chosen.values[column]), None):
            differs = f'{column} differs from that in row {chosen.row}, of the same order "{other.values["order"]}"'
            if column == "status":
                continue
            if column in ("due", "deadline", "release"):
                findings.warn(other.place(column), f"{differs}. That of step {chosen.values.get('step')} counts.")
            else:
                findings.error(other.place(column), f"{differs}. Give an order one {column}.")
    extras: dict[str, dict[str, None]] = defaultdict(dict)
    for row in rows:
        for header, text in row.values.get("extra", {}).items():
            extras[header][text] = None
    if extras:
        order.values["extra"] = {header: "; ".join(texts) for header, texts in extras.items()}
    return order


def with_variants(plant: Plant, variants: dict[str, str], place: Place, findings: Findings) -> Plant:
    """Let each order's own product change over exactly as the real product does."""
    # What one product needs would reach all its variants through a family of its own name.
    kin = {real: f"{real} (any)" for real in {need.product for need in plant.needs} & set(variants.values())}
    if not plant.changeovers:
        families = {own: plant.families.get(real) or kin.get(real, real) for own, real in variants.items()}
        return plant.replace(families=plant.families | families)
    # The real product becomes the family of its variants, so the rules of real families must be spelled out.
    families = {row.product: variants.get(row.product, row.product) for row in plant.routings}
    families |= {
        machine.initial_product: machine.initial_product for machine in plant.machines if machine.initial_product
    }
    visitors: dict[str, dict[str, None]] = defaultdict(dict)
    for name, real in dict.fromkeys((row.machine, families[row.product]) for row in plant.routings):
        for member in plant.members[name]:
            visitors[member][real] = None
    if sum(len(products) ** 2 for products in visitors.values()) > MOST_RULES:
        message = "too many products have orders with steps of their own to apply changeovers to them."
        findings.error(place, f"{message} Give each product one routing, with duration_per_unit and a quantity.")
        return plant
    rules, rows = ChangeoverRules(plant), []
    for name, machine in plant.machine_named.items():
        sources = dict.fromkeys(filter(None, (*visitors[name], machine.initial_product)))
        for source, target in pairs(sources, visitors[name]):
            if rule := rules.between(name, source, target):
                before, after = kin.get(source, source), kin.get(target, target)
                rows.append(
                    Changeover(machine=name, source=before, target=after, duration=rule.duration, cost=rule.cost)
                )
    families = {product: kin.get(real, real) for product, real in families.items()}
    return plant.replace(families=families, changeovers=tuple(rows))
