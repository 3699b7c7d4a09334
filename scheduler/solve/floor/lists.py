"""Dispatch lists to start from."""

from collections.abc import Iterator

import numpy as np

from scheduler.solve.floor.shop import Shop
from scheduler.solve.floor.state import LINE
from scheduler.solve.problem import Floats, Ints, Problem, Records, Timetable


def options_on(p: Problem, operations: Ints, machines: Ints) -> Ints:
    """Each operation's option on the given machine, or -1."""
    firsts = np.zeros(len(p.options), np.int64)
    firsts[p.operations["options_from"]] = p.operations["options_from"]
    keys = np.maximum.accumulate(firsts) * len(p.machines) + p.options["machine"]
    wanted = p.operations["options_from"][operations].astype(np.int64) * len(p.machines) + machines
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[found] == wanted, found, -1)


def pinned_list(shop: Shop, certain: Problem, timetable: Timetable) -> Records:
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


def readings(shop: Shop, pinned: Records) -> Iterator[Records]:
    """The ways in which a floor might follow a timetable: on its machines or their groups, waiting for it or not."""
    for lines in (loosened(shop, pinned), loosened(shop, pinned, everywhere=True)):
        yield changed(lines, not_before=0)
        yield lines
