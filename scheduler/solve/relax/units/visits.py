"""A stage as arrays: its units, and on each unit the operations that may visit it."""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, kernel
from scheduler.solve.model.pools import choices
from scheduler.solve.model.problem import NEVER, Floats, Ints, Problem, Record, Records, record
from scheduler.solve.relax.units.demands import Demands
from scheduler.solve.schedule.timing import changeover, latest_start, run

MOST_TRIPLES = 100_000_000  # of products, in a stage; units that would take more than their share are not compared

# One operation on one unit. A unit's first visit is none: it stands for what the unit ran last.
VISIT = record(
    row="i4",  # of the demands
    option="i4",
    product="i4",  # these eight as in its option, so that the timing kernel can read them
    source="i4",
    target="i4",
    same="i4",
    calendar="i4",
    changeover_calendar="i4",
    work="i8",
    max_pause="i8",
    head="i8",
    last_start="i8",
    last_end="i8",
    ideal="i8",  # the start at which it costs least, or 0 if waiting never pays
    cost="f8",
    due="f8",
    late_rate="f8",
    early_rate="f8",
    prize="f8",
    bridge="f8",  # the most that it can save others by standing between them; if it is charged more, it is of no use
)
UNIT = record(machine="i4", first="i4", size="i4", waits="?")


class Stage(NamedTuple):
    units: Records
    visits: Records
    changeover_share: float  # of the changeovers' cost that counts: 1 or 0


@inline
def charge(visit: Record, end: int) -> float:
    """What a visit that ends then adds to its unit's priced cost."""
    late = end - visit.due
    return visit.cost - visit.prize + max(visit.late_rate * late, -visit.early_rate * late)


def make_stage(p: Problem, demands: Demands) -> tuple[Stage, Floats]:
    """The stage, and for each demand the least that it costs if no unit takes it: infinite if one must."""
    row, option = choices(p, demands.rows["operation"])
    offers = np.zeros(len(row), VISIT)
    offers["row"], offers["option"] = row, option
    _copy_options(p, offers)
    for field in ("head", "last_start", "last_end", "due", "late_rate", "early_rate"):
        offers[field] = demands.rows[field][row]
    offers["cost"] *= not demands.counting
    fits, elsewhere = np.zeros(len(row), np.int64), np.full(len(demands.rows), 1.0 if demands.counting else np.inf)
    _fit(p, offers, demands.horizon, fits, elsewhere)
    offers = offers[fits > 0]
    machines, sizes = np.unique(p.options["machine"][offers["option"]], return_counts=True)
    openings = np.zeros(len(machines), VISIT)
    openings["option"] = p.machines["initial"][machines]
    _copy_options(p, openings)
    visits = np.concatenate([openings, offers]).astype(VISIT)
    visits = visits[np.argsort(p.options["machine"][visits["option"]], kind="stable")]
    units = np.zeros(len(machines), UNIT)
    units["machine"], units["size"], units["first"] = machines, sizes + 1, np.cumsum(sizes + 1) - sizes - 1
    units["waits"] = np.logical_or.reduceat(visits["early_rate"] > 0, units["first"])
    stage = Stage(units, visits, float(not demands.counting))
    for unit in units:
        _note_bridges(p, stage, visits[unit["first"] : unit["first"] + unit["size"]])
    return stage, elsewhere


def _copy_options(p: Problem, visits: Records) -> None:
    for field in (
        "product",
        "source",
        "target",
        "same",
        "calendar",
        "changeover_calendar",
        "work",
        "max_pause",
        "cost",
    ):
        visits[field] = p.options[field][visits["option"]]


@kernel
def _fit(p: Problem, offers: Records, horizon: int, fits: Ints, elsewhere: Floats) -> None:
    for number in range(len(offers)):
        visit = offers[number]
        machine = p.machines[p.options[visit.option].machine]
        visit.head, visit.last_end = max(visit.head, machine.free), min(visit.last_end, machine.closes)
        for beyond in range(2):
            ready = max(visit.head, beyond * (horizon + 1))
            start, end = run(p, visit, ready)
            if start > visit.last_start or end > visit.last_end:
                break
            if start > horizon or machine.unlimited:
                least = visit.cost + visit.late_rate * max(0.0, end - visit.due)
                elsewhere[visit.row] = min(elsewhere[visit.row], least)
                break
            fits[number] = 1
        visit.last_start = min(visit.last_start, horizon)
        if visit.early_rate > 0:
            limit = max(1, min(int(visit.due), visit.last_end))
            visit.ideal = min(visit.last_start, latest_start(p, visit, limit))


def _note_bridges(p: Problem, stage: Stage, visits: Records) -> None:
    """A changeover may be quicker or cheaper by way of a third product. Such a visit must not be skipped."""
    if not visits["same"].any():
        return
    _, examples, kind = np.unique(visits["product"], return_index=True, return_inverse=True)
    saved = np.zeros((2, len(examples)))
    if len(examples) ** 3 * len(stage.units) <= MOST_TRIPLES:
        _compare_detours(p, visits[examples], np.zeros((2, len(examples), len(examples))), saved)
    else:
        saved[0], saved[1] = p.changeovers["time"].max(), p.changeovers["cost"].max()
    visits["bridge"] = np.where(saved[0, kind] > visits["work"], NEVER, saved[1, kind] * stage.changeover_share)


@kernel
def _compare_detours(p: Problem, examples: Records, direct: Floats, saved: Floats) -> None:
    """`saved` is [time or cost, product]."""
    count = len(examples)
    for before in range(count):
        for after in range(count):
            change = changeover(p, examples[before], examples[after])
            direct[0, before, after], direct[1, before, after] = change.time, change.cost
    for measure in range(2):
        for before in range(count):
            for after in range(count):
                for via in range(count):
                    detour = direct[measure, before, via] + direct[measure, via, after]
                    saved[measure, via] = max(saved[measure, via], direct[measure, before, after] - detour)
