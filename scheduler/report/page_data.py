"""The figures that the page's scripts work from. Long tables go column by column, which keeps the file small."""

from typing import Any

import numpy as np

from scheduler.planning.explain.reasons import NEED_PARTS, PART_WORDS, Part
from scheduler.plant.calendars import DAY, Span
from scheduler.report import axis, palette, words
from scheduler.report.findings import CAUSE_WORDS, Findings
from scheduler.report.lanes import closed_spans
from scheduler.report.resource_data import own_calendars, resource_data
from scheduler.report.timeline import STOPPED_LABEL, Timeline

STATUSES = ("planned", "frozen", "running", "done", "failed attempt")
ZONE_REACH = 3660 * DAY  # how far from the plan clock changes are looked up; some orders are "due" in 2099


def page_data(findings: Findings) -> dict[str, Any]:
    timeline = findings.timeline
    has_needs = bool(timeline.plan.plant.needs)
    times = [lane.open_time for lane in timeline.lanes] + (own_calendars(timeline) if has_needs else [])
    calendars = list(dict.fromkeys(times))
    calendar_index = {time: index for index, time in enumerate(calendars)}
    return {
        "clock": _clock(timeline),
        "lanes": [
            {
                "label": lane.label,
                "group": lane.group,
                "calendar": calendar_index[lane.open_time],
                "overtime": _flat(lane.overtime.spans),
                "stopped": _flat(lane.stopped(timeline.start, _beyond_sight(timeline))),
            }
            for lane in timeline.lanes
        ],
        "closed": [_flat(closed_spans(time, timeline.start, timeline.horizon)) for time in calendars],
        "downtime": _downtime(timeline),
        "bars": _bars(timeline),
        "pins": _pins(timeline),
        "stoppedLabel": STOPPED_LABEL,
        "statuses": STATUSES,
        "namePrefix": timeline.name_prefix,
        "prefixNote": timeline.prefix_note,
        "orders": _orders(timeline),
        "parts": [{"label": PART_WORDS[part], "colour": palette.PART_COLOURS[part]} for part in _parts(timeline)],
        "colours": _colours(timeline),
        "load": _load(findings),
        **({"resources": resource_data(findings, calendar_index)} if has_needs else {}),
    }


def _parts(timeline: Timeline) -> list[Part]:
    return [part for part in PART_WORDS if timeline.plan.plant.needs or part not in NEED_PARTS]


def _flat(spans: list[Span]) -> list[int]:
    return [int(edge) for span in spans for edge in span]


def _beyond_sight(timeline: Timeline) -> float:
    """Later than the chart can be dragged to."""
    return timeline.end + 3 * (timeline.end - timeline.start)


def _clock(timeline: Timeline) -> dict[str, Any]:
    clock, odds = timeline.clock, timeline.plan.odds
    plant = timeline.plan.plant
    orders = plant.active_orders.values()
    instants = [timeline.start, timeline.horizon, *(order.p90 for order in (odds.orders.values() if odds else ()))]
    instants += [at for order in orders for at in (plant.release(order), order.due, order.deadline) if at is not None]
    first, last = max(min(instants), -ZONE_REACH), min(max(instants), timeline.horizon + ZONE_REACH)
    return {
        "start": timeline.start,
        "end": timeline.end,
        "now": timeline.now,
        "typicalJob": timeline.typical_job,
        "unit": clock.unit,
        "unitName": clock.time_unit[:-1],
        "shifts": axis.clock_changes(clock, first, last) if clock.dated else None,
    }


def _downtime(timeline: Timeline) -> list[dict[str, Any]]:
    tools = timeline.plan.plant.tool_named
    return [
        {
            "lanes": [
                *(
                    index
                    for index, lane in enumerate(timeline.machines)
                    if row.machine in (None, lane.machine, lane.group)
                ),
                *(
                    index
                    for index, lane in enumerate(timeline.resources.lanes, len(timeline.lanes))
                    if row.machine == lane.resource or (row.machine is None and lane.resource not in tools)
                ),
            ],
            "start": row.start,
            "end": row.end,
            "reason": row.reason or "Downtime",
        }
        for row in timeline.plan.plant.downtime
        if row.end is None or (row.end > timeline.start and row.start < timeline.horizon)
    ]


def _bars(timeline: Timeline) -> dict[str, Any]:
    place = {name: index for index, name in enumerate(timeline.plan.plant.active_orders)}
    rows = [
        (
            *(index, place[bar.operation.order], bar.operation.step, bar.operation.start, bar.operation.end),
            STATUSES.index("failed attempt" if bar.wasted else bar.operation.status),
            bar.changeover,
            *map(int, bar.changeover_span or (0, 0)),
        )
        for index, lane in enumerate(timeline.lanes)
        for bar in lane.bars
    ]
    names = ("lane", "order", "step", "start", "end", "status", "changeover", "changeoverStart", "changeoverEnd")
    return {name: [row[index] for row in rows] for index, name in enumerate(names)}


def _pins(timeline: Timeline) -> list[tuple[int, str]]:
    """Each pinned bar's place among the bars, and what its pin decides."""
    bars = (bar for lane in timeline.lanes for bar in lane.bars)
    return [(index, words.pinned(timeline.clock, bar.pin)) for index, bar in enumerate(bars) if bar.pin]


def _orders(timeline: Timeline) -> dict[str, Any]:
    plan, tables = timeline.plan, timeline.tables
    orders = list(plan.plant.active_orders.values())
    reasons = [tables.reasons.get(order.name) for order in orders]
    parts = _parts(timeline)
    columns: dict[str, list[Any]] = {
        key: [getattr(order, key) for order in orders]
        for key in ("name", "product", "quantity", "weight", "due", "deadline")
    }
    columns |= {
        "release": [plan.plant.release(order) for order in orders],
        "family": [plan.plant.families.get(order.product, "") for order in orders],
        "end": [plan.ends[order.name] for order in orders],
        "late": [plan.lateness[order.name] for order in orders],
        "atRisk": [int(palette.is_at_risk(plan, order.name)) for order in orders],
        "cause": [CAUSE_WORDS[reason.cause] if reason else "" for reason in reasons],
        "why": [reason.summary if reason else "" for reason in reasons],
        "details": [reason.details if reason else "" for reason in reasons],
        "parts": [[round(reason.parts.get(part, 0)) for part in parts] if reason else None for reason in reasons],
        "extra": [[order.extra.get(key, "") for key in tables.extra_columns] for order in orders],
    }
    if plan.odds:
        odds = [plan.odds.orders[order.name] for order in orders]
        columns |= {
            "chance": [row.on_time for row in odds],
            "p50": [round(row.p50) for row in odds],
            "p90": [round(row.p90) for row in odds],
            "missesDeadline": [row.misses_deadline for row in odds],
            "missesPin": [row.misses_pin for row in odds],
            "breaksMaxWait": [row.breaks_max_wait for row in odds],
        }
    return {"columns": columns, "extraHeaders": tables.extra_columns}


def _colours(timeline: Timeline) -> dict[str, Any]:
    fills = list(dict.fromkeys((palette.WASTED, palette.ON_TIME, palette.RISKY, palette.LATE, *palette.CATEGORIES)))
    schemes = {
        name: {"legend": scheme.legend, "ofOrder": [fills.index(colour) for colour in scheme.of_order.values()]}
        for name, scheme in timeline.colourings.items()
    }
    named = ("ink", "muted", "rule", "closed", "overtime", "stopped", "accent", "late")
    return {
        "fills": fills,
        "inks": [palette.ink_on(fill) for fill in fills],
        "schemes": schemes,
        **{name: getattr(palette, name.upper()) for name in named},
    }


def _load(findings: Findings) -> dict[str, Any]:
    capacity = findings.capacity
    return {
        "edges": capacity.edges.tolist(),
        "open": np.rint(capacity.open).astype(int).tolist(),
        "busy": np.rint(capacity.busy).astype(int).tolist(),
        "worth": np.round(capacity.worth, 4).tolist() if capacity.worth.any() else None,
    }
