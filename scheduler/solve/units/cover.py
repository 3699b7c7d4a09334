"""Picks one listed plan for each unit, so that every operation is in exactly one, at the least surcharge.

It frees a few related units at a time, and shares their operations out anew by branch and bound on bit masks.
"""

import math
from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, inner, kernel
from scheduler.solve.chance import Dice, below, new_dice, uniform
from scheduler.solve.problem import Floats, Ints, Records, record

BITS = 63  # for the freed units and operations together
ROOM = 400_000  # for the offers at all depths
MOST_WORK = 150_000  # of one branch and bound

# Something to cover items with: a column, or a single item's going without one. Items are the demands, then the units.
OFFER = record(mask="i8", surcharge="f8", share="f8", column="i8")  # share: of its surcharge, for each item
NODE = record(begin="i8", end="i8", branch="i8", open="i8", spent="f8")


class Cover(NamedTuple):
    columns: Records
    unit_from: Ints  # [unit] its first column
    holders: Ints  # the columns that hold each demand, the cheapest first
    holders_from: Ints  # [demand]
    without: Floats  # [item] the surcharge of going without a column
    holder: Ints  # [item] its present column, or -1
    best_holder: Ints
    totals: Floats  # the present and the best surcharge
    bit: Ints  # [item] its bit while it is freed, else 0
    freed: Ints  # [place] the item
    offers: Records
    nodes: Records  # [depth]
    picks: Records  # the offers of the best way found
    tally: Floats  # [count or least share, place]
    dice: Dice


def new_cover(columns: Records, without: Floats, rows: int, seed: int) -> Cover:
    """At first every item goes without."""
    column, place = np.nonzero(np.arange(columns["rows"].shape[1]) < columns["length"][:, None])
    row = columns["rows"][column, place]
    turn = np.lexsort((columns["surcharge"][column], row))
    return Cover(
        columns,
        unit_from=np.searchsorted(columns["unit"], np.arange(len(without) - rows + 1)),
        holders=column[turn],
        holders_from=np.searchsorted(row[turn], np.arange(rows + 1)),
        without=without,
        holder=np.full(len(without), -1),
        best_holder=np.full(len(without), -1),
        totals=np.full(2, without.sum()),
        bit=np.zeros(len(without), np.int64),
        freed=np.zeros(BITS, np.int64),
        offers=np.zeros(ROOM, OFFER),
        nodes=np.zeros(BITS + 2, NODE),
        picks=np.zeros(BITS + 1, OFFER),
        tally=np.zeros((2, BITS)),
        dice=new_dice(seed),
    )


@inline
def _item(c: Cover, column: int, place: int) -> int:
    """A column's demands, and after them its unit."""
    own = c.columns[column]
    return own.rows[place] if place < own.length else len(c.holders_from) - 1 + own.unit


@inline
def _free_some(c: Cover, size: int) -> tuple[int, float]:
    """Free the holders of items that cheap columns join. Returns the number of items, and what they cost now."""
    rows, count, spent = len(c.holders_from) - 1, 0, 0.0
    item = below(c.dice, rows)
    for _ in range(4):
        item = item if c.holder[item] < 0 else below(c.dice, rows)
    wanted = -1
    for _ in range(4 * BITS):
        for place in range(c.columns[wanted].length + 1 if wanted >= 0 else 1):
            item = _item(c, wanted, place) if wanted >= 0 else item
            column = c.holder[item]
            more = c.columns[column].length + 1 if column >= 0 else 1
            if c.bit[item] == 0 and count + more <= BITS:
                spent += c.columns[column].surcharge if column >= 0 else c.without[item]
                for own in range(more):
                    c.freed[count] = _item(c, column, own) if column >= 0 else item
                    c.bit[c.freed[count]] = 1 << count
                    count += 1
        if count >= size:
            break
        item, luck = c.freed[below(c.dice, count)], uniform(c.dice) ** 6
        starts, own = (c.holders_from, item) if item < rows else (c.unit_from, item - rows)
        wanted = starts[own] + int(luck * (starts[own + 1] - starts[own])) if starts[own + 1] > starts[own] else -1
        wanted = c.holders[wanted] if item < rows and wanted >= 0 else wanted
    return count, spent


@inline
def _gather(c: Cover, count: int, limit: float) -> tuple[int, int]:
    """The offers that lie within the freed items. Returns their number, and the work."""
    rows, made, work = len(c.holders_from) - 1, 0, 0
    for place in range(count):
        offer, unit = c.offers[made], c.freed[place] - rows
        offer.mask, offer.column, made = 1 << place, -1, made + 1
        offer.surcharge = offer.share = c.without[c.freed[place]]
        for number in range(c.unit_from[unit], c.unit_from[unit + 1]) if unit >= 0 else range(0):
            column, mask, work = c.columns[number], 1 << place, work + 1
            if column.surcharge >= limit or made > ROOM // BITS:
                break
            for own in range(column.length):
                mask = mask | c.bit[column.rows[own]] if c.bit[column.rows[own]] else 0
                if mask == 0:
                    break
            if mask:
                offer, made = c.offers[made], made + 1
                offer.mask, offer.column, offer.surcharge = mask, number, column.surcharge
                offer.share = column.surcharge / (column.length + 1)
    return made, work


@inline
def _lowest(mask: int) -> int:
    """The place of the lowest bit, read from the exponent that it has as a float."""
    return (np.float64(mask & -mask).view(np.int64) >> 52) - 1023


@inner
def _branch(offers: Records, node: Records, tally: Floats, limit: float) -> int:
    """The bit of the open item with the fewest offers, or 0 if the node cannot lead below the limit."""
    for place in range(BITS):
        tally[0, place], tally[1, place] = 0.0, np.inf
    for number in range(node.begin, node.end):
        mask, share = offers[number].mask, offers[number].share
        while mask:
            place = _lowest(mask)
            tally[0, place], tally[1, place], mask = tally[0, place] + 1, min(tally[1, place], share), mask & (mask - 1)
    mask, least, best = node.open, node.spent, _lowest(node.open)
    while mask:
        place = _lowest(mask)
        least, best, mask = (
            least + tally[1, place],
            place if tally[0, place] < tally[0, best] else best,
            mask & (mask - 1),
        )
    return 1 << best if least < limit else 0


@inline
def _is_present(c: Cover, depth: int) -> bool:
    for place in range(depth + 1):
        offer = c.offers[c.nodes[place].end]
        if c.holder[c.freed[_lowest(offer.mask)]] != offer.column:
            return False
    return True


@inline
def _share_out(c: Cover, count: int, made: int, limit: float) -> tuple[int, int]:
    """The cheapest other way below `limit`, as far as the work allows. Returns the number of picks, and the work."""
    root, depth, picked, work = c.nodes[0], 0, 0, 0
    root.begin, root.end, root.open, root.spent, root.branch = 0, made, (1 << count) - 1, 0.0, -1
    while depth >= 0 and work < MOST_WORK:
        node = c.nodes[depth]
        if node.branch < 0:
            node.branch, work = _branch(c.offers, node, c.tally, limit), work + 20 + 2 * (node.end - node.begin)
        number = -1
        for other in range(node.begin, node.end if node.branch else node.begin):
            if c.offers[other].mask & node.branch and (number < 0 or c.offers[other].share < c.offers[number].share):
                number = other
        if number < 0:
            depth -= 1
            continue
        # The offer that is tried goes behind the node's end, where it stays out of all later branches.
        node.end, work = node.end - 1, work + (node.end - node.begin) // 2
        c.picks[BITS] = c.offers[number]
        c.offers[number] = c.offers[node.end]
        c.offers[node.end] = c.picks[BITS]
        offer, child = c.offers[node.end], c.nodes[depth + 1]
        child.open, child.spent, child.branch = node.open & ~offer.mask, node.spent + offer.surcharge, -1
        if child.spent >= limit:
            continue
        if child.open:
            child.begin = child.end = node.end + 1
            for other in range(node.begin, node.end):
                if (c.offers[other].mask & offer.mask == 0) & (child.spent + c.offers[other].surcharge < limit):
                    c.offers[child.end] = c.offers[other]
                    child.end += 1
            depth += 1
        elif not _is_present(c, depth):
            picked, limit = depth + 1, child.spent - 1e-9
            for place in range(picked):
                c.picks[place] = c.offers[c.nodes[place].end]
    return picked, work


@kernel
def recover(c: Cover, size: int, heat: float, until: int) -> None:
    """Free about `size` items at a time, until this much work is done. A way that is dearer by about `heat` will do."""
    work = 0
    while work < until:
        count, spent = _free_some(c, size)
        limit = spent - heat * math.log(1 - uniform(c.dice))
        made, gathering = _gather(c, count, limit)
        picked, searching = _share_out(c, count, made, limit)
        work += 500 + gathering + searching
        c.totals[0] -= spent if picked else 0.0
        for number in range(picked):
            pick = c.picks[number]
            c.totals[0] += pick.surcharge
            for place in range(count):
                if pick.mask >> place & 1:
                    c.holder[c.freed[place]] = pick.column
        for place in range(count):
            c.bit[c.freed[place]] = 0
        if c.totals[0] < c.totals[1] - 1e-7:
            c.totals[1] = c.totals[0]
            for item in range(len(c.holder)):
                c.best_holder[item] = c.holder[item]
