"""Dispatch lists to start from."""

from collections.abc import Iterator

import numpy as np

from scheduler.solve.construct.old_plan import OldPlan
from scheduler.solve.model.pools import options_on
from scheduler.solve.model.problem import Floats, Ints, Problem, Records, Timetable
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.state import LARGEST_VALUE, LINE


def literal_list(shop: Shop, certain: Problem, timetable: Timetable) -> Records:
    """The list that spells out a timetable of the problem without failures. A rank is a time, in seconds."""
    lines = safest_list(shop)
    options = options_on(shop.problem, shop.planned, certain.options["machine"][timetable.option])
    lines["place"][shop.planned] = np.where(options >= 0, options, lines["place"][shop.planned])
    lines["rank"][shop.planned] = lines["not_before"][shop.planned] = timetable.start
    # A step that a scrap brings back is as urgent as the order's next.
    owner = shop.problem.operations["order"]
    done = np.setdiff1d(np.arange(len(lines)), shop.planned)
    following = shop.planned[np.minimum(np.searchsorted(shop.planned, done), len(shop.planned) - 1)]
    lines["rank"][done] = np.where(owner[following] == owner[done], lines["rank"][following], lines["rank"][done])
    lines["place"][done] = loosened(shop, lines)["place"][done]
    return lines


def safest_list(shop: Shop) -> Records:
    """Each step on the machine that needs the fewest attempts on average, so that a run is sure to end."""
    p = shop.problem
    lines = np.zeros(len(p.operations), LINE)
    lines["rank"], lines["place"] = p.operations["head"], p.operations["options_from"]
    scrap, success = p.options["scrap"], 1 - p.options["scrap"] - p.options["rework"]
    if np.all(success >= 0.5) and not np.any(scrap > 0.1):
        return lines
    attempts = 0.0
    for number, (previous, first, end) in enumerate(p.operations[["previous", "options_from", "options_to"]].tolist()):
        attempts = attempts if previous >= 0 else 0.0
        tries = (1 + scrap[first:end] * attempts) / success[first:end]
        lines["place"][number], attempts = first + tries.argmin(), attempts + tries.min()
    return lines


def loosened(shop: Shop, lines: Records, everywhere: bool = False) -> Records:
    """With a group in place of one of its machines: where they are all alike, or `everywhere`."""
    places, own = shop.places, shop.places.records["options_from"][lines["place"]]
    wider = places.widest[own]
    return changed(lines, place=np.where(everywhere | places.alike[wider], wider, lines["place"]))


def changed(lines: Records, **columns: Ints | Floats | int) -> Records:
    lines = lines.copy()
    for name, values in columns.items():
        lines[name] = values
    return lines


def readings(shop: Shop, literal: Records) -> Iterator[Records]:
    """The ways in which a floor might follow a timetable: on its machines or their groups, waiting for it or not."""
    for lines in (loosened(shop, literal), loosened(shop, literal, everywhere=True)):
        yield changed(lines, not_before=0)
        yield lines


def carried_list(shop: Shop, certain: Problem, old: OldPlan, timetable: Timetable) -> Records:
    """The old dispatch list. A step that it lacks takes its turn by its start in the timetable."""
    lines = changed(loosened(shop, literal_list(shop, certain, timetable)), not_before=0)
    known = [line for line in sorted(old.dispatch, key=lambda line: line.priority) if line[:2] in shop.number]
    numbers = np.array([shop.number[line.order, line.step] for line in known], np.int64)
    # The tuning needs ranks that are times, so the old turns are spread over the timetable's starts.
    lines["rank"][numbers] = np.sort(lines["rank"][numbers]) + np.arange(len(numbers)) / (len(numbers) + 1)
    for number, line in zip(numbers.tolist(), known, strict=True):
        if line[:2] in shop.plant.live_pins:
            continue
        if (place := shop.places.named(number, line.runs_on)) is not None:
            lines["place"][number] = place
        lines["not_before"][number] = min(max(0, line.not_before or 0), LARGEST_VALUE)
    return lines
