"""Picks one listed plan for each unit, so that every operation is in exactly one, at a low surcharge.

This is Wedelin's heuristic. Each item (an operation or a unit) in turn moves its price to midway between its two
cheapest columns, then nudges the first down and all others up. The nudges grow until all items agree.
"""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import kernel
from scheduler.solve.model.problem import Floats, Ints, Records

KEPT = 0.5  # of an item's earlier nudges


class Cover(NamedTuple):
    holders: Ints  # [entry] a column that holds the item
    holders_from: Ints  # [item] its first entry
    sizes: Ints  # [column] its number of items
    reduced: Floats  # [column] its surcharge, less its items' prices and nudges
    nudges: Floats  # [entry]
    picks: Ints  # [item] the column that it likes best
    votes: Ints  # [column]


def new_cover(columns: Records, rows: int, units: int) -> Cover | None:
    """None if some operation is in no column."""
    column, place = np.nonzero(np.arange(columns["rows"].shape[1]) < columns["length"][:, None])
    items = np.append(columns["rows"][column, place], rows + columns["unit"])
    turn = np.argsort(items, kind="stable")
    holders_from = np.searchsorted(items[turn], np.arange(rows + units + 1))
    if not np.diff(holders_from).all():
        return None
    return Cover(
        holders=np.append(column, np.arange(len(columns)))[turn],
        holders_from=holders_from,
        sizes=columns["length"].astype(np.int64) + 1,
        reduced=columns["surcharge"].copy(),
        nudges=np.zeros(len(items)),
        picks=np.zeros(rows + units, np.int64),
        votes=np.zeros(len(columns), np.int64),
    )


@kernel
def wedelin_passes(c: Cover, turns: Ints, least: float, shares: Floats) -> bool:
    """One pass over the items for each of `shares`. True as soon as the picks form a partition.

    A nudge is `least`, plus the pass's share of the distance between the two cheapest columns.
    """
    for number in range(len(shares)):
        for item in turns[number % len(turns)]:
            begin, end = c.holders_from[item], c.holders_from[item + 1]
            first, second, pick = np.inf, np.inf, begin
            for entry in range(begin, end):
                value = c.reduced[c.holders[entry]] + (1 - KEPT) * c.nudges[entry]
                if value < second:
                    pick = entry if value < first else pick
                    first, second = min(first, value), max(first, value)
            second = min(second, first + 300 * least)  # an item may have no other column
            middle, nudge = (first + second) / 2, least + shares[number] * (second - first)
            for entry in range(begin, end):
                change = (nudge if entry == pick else -nudge) - (1 - KEPT) * c.nudges[entry]
                c.reduced[c.holders[entry]] -= middle + change
                c.nudges[entry] += change
            c.picks[item] = c.holders[pick]
        agreed = True
        for column in c.picks:
            c.votes[column] += 1
        for column in c.picks:
            agreed &= c.votes[column] == 0 or c.votes[column] == c.sizes[column]
            c.votes[column] = 0
        if agreed:
            return True
    return False
