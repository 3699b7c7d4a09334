"""The sweeps of a negotiation: every order bids once, and then the prices move.

Several sweeps run in one call, because workers that return to Python often wait for each other there.
"""

from scheduler.compiling import inline, kernel
from scheduler.solve.bidding import Market, take_turn
from scheduler.solve.chance import below, uniform
from scheduler.solve.problem import Floats, Ints, Problem, Records, record
from scheduler.solve.rules import Record, entry
from scheduler.solve.sketch import Sketch

SWEEPS_PER_STAKE = 5
LEAPS, LEAP = 0.1, 8  # the share of bids that look further than the radius, and how many times as far
LOCAL = 0.8  # the share of a stake that follows the prices thereabouts, and not the mean price

# Where the negotiation stands, and its terms.
PACE = record(
    sweep="i8", turn="i8", radius="i8", penalty="f8", floor="f8", step="f8", slack="f8", decay="f8", drift="f8"
)


@inline
def _count_lane(p: Problem, s: Sketch, m: Market, index: int) -> None:
    """The load of a machine with changeovers, each of which takes the slots just before its job."""
    pool, load = s.pools[index], m.load[index]
    for slot in range(pool.size):
        load[slot] = 0
    earlier = p.options[p.machines[pool.machine].initial]
    for number in m.lanes[pool.lane_from : pool.lane_from + pool.jobs]:
        bid, option = m.bids[number], p.options[m.bids[number].option]
        for slot in range(max(0, bid.at - s.changeover[entry(earlier, option)]), bid.at + bid.work):
            load[slot] += 1
        earlier = option


@inline
def _move_prices(p: Problem, s: Sketch, m: Market, anchor: Floats, pace: Record) -> None:
    """Raise the price of overbooked slots and lower that of idle ones. All fall back toward `anchor`."""
    step, slack, decay = pace.step * pace.penalty, pace.slack, pace.decay
    for index, pool in enumerate(s.pools):
        if pool.sequenced:
            _count_lane(p, s, m, index)
        price, total = m.price[index], 0.0
        for slot in range(pool.size):
            over = max(m.load[index, slot] - s.capacity[index, slot], -slack)
            moved = max(0.0, price[slot] + step * m.stake[index, slot] * over)
            price[slot] = moved + decay * (anchor[index, slot] - moved)
            total += price[slot]
            m.paid[index, slot + 1] = total


@inline
def _set_stakes(s: Sketch, m: Market, anchor: Floats, pace: Record) -> None:
    """By the prices thereabouts, so that dear and cheap stretches settle at the same pace. The anchor drifts too."""
    spent, used, radius, drift = 0.0, 1, pace.radius // 2, pace.drift
    for index, pool in enumerate(s.pools):
        for slot in range(pool.size):
            spent, used = spent + m.price[index, slot] * m.load[index, slot], used + m.load[index, slot]
            anchor[index, slot] += drift * (m.price[index, slot] - anchor[index, slot])
    least = pace.floor + (1 - LOCAL) * spent / used
    for index, pool in enumerate(s.pools):
        for slot in range(pool.size):
            low, high = max(0, slot - radius), min(pool.size, slot + radius + 1)
            m.stake[index, slot] = least + LOCAL * (m.paid[index, high] - m.paid[index, low]) / (high - low)


@kernel
def trade(p: Problem, s: Sketch, m: Market, anchor: Floats, turns: Ints, paces: Records, bids: int) -> None:
    """Go on for so many bids. `turns` holds every order once, and is shuffled on the way."""
    pace = paces[0]
    for _ in range(bids):
        if pace.turn == 0 and pace.sweep % SWEEPS_PER_STAKE == 0:
            _set_stakes(s, m, anchor, pace)
        other = pace.turn + below(m.dice, len(turns) - pace.turn)
        turns[pace.turn], turns[other] = turns[other], turns[pace.turn]
        take_turn(p, s, m, turns[pace.turn], pace.penalty, pace.radius * (LEAP if uniform(m.dice) < LEAPS else 1))
        pace.turn += 1
        if pace.turn == len(turns):
            _move_prices(p, s, m, anchor, pace)
            pace.turn, pace.sweep = 0, pace.sweep + 1
