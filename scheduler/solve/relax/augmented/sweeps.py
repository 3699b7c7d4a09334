"""The sweeps: every order solves its subproblem once, and then the prices move.

Several sweeps run in one call, because workers that return to Python often wait for each other there.
"""

from scheduler.compiling import inline, kernel
from scheduler.solve.model.problem import Floats, Ints, Problem, Record, Records, record
from scheduler.solve.model.random_numbers import below, uniform
from scheduler.solve.relax.augmented.slot_model import SlotModel
from scheduler.solve.relax.augmented.subproblem import AugmentedState, solve_order
from scheduler.solve.schedule.timing import entry

SWEEPS_PER_SCALING = 5
LEAPS, LEAP = 0.1, 8  # the share of turns that look further than the radius, and how many times as far
LOCAL = 0.8  # the share of a scale that follows the prices thereabouts, and not the mean price

# Where the search stands, and its settings.
PROGRESS = record(
    sweep="i8", turn="i8", radius="i8", penalty="f8", floor="f8", step="f8", slack="f8", decay="f8", drift="f8"
)


@inline
def _count_lane(p: Problem, s: SlotModel, m: AugmentedState, index: int) -> None:
    """The load of a machine with changeovers, each of which takes the slots just before its job."""
    pool, load = s.pools[index], m.load[index]
    for slot in range(pool.size):
        load[slot] = 0
    earlier = p.options[p.machines[pool.machine].initial]
    for number in m.lanes[pool.lane_from : pool.lane_from + pool.jobs]:
        placement, option = m.placements[number], p.options[m.placements[number].option]
        begins, way = max(0, placement.at - s.changeover[entry(earlier, option)]), s.ways[placement.option]
        for slot in range(begins, placement.at + placement.work):
            load[slot] += 1
        for ask in s.asks[way.asks_to : way.setters_to]:
            for slot in s.when[index, begins : placement.at]:
                m.load[ask.pool, slot] += ask.amount
                m.setting[ask.pool, slot] += ask.amount
        earlier = option


@inline
def _move_prices(p: Problem, s: SlotModel, m: AugmentedState, anchor: Floats, progress: Record) -> None:
    """Raise the price of overbooked slots and lower that of idle ones. All fall back toward `anchor`."""
    step, slack, decay = progress.step * progress.penalty, progress.slack, progress.decay
    for index, pool in enumerate(s.pools):
        for slot in range(pool.size if pool.machine < 0 else 0):
            m.load[index, slot] -= m.setting[index, slot]
            m.setting[index, slot] = 0
    for index, pool in enumerate(s.pools):
        if pool.sequenced:
            _count_lane(p, s, m, index)
        price, total, each = m.price[index], 0.0, 1 / pool.unit
        for slot in range(pool.size):
            over = max(each * (m.load[index, slot] - s.capacity[index, slot]), -slack)
            moved = max(0.0, price[slot] + step * m.scale[index, slot] * over)
            price[slot] = moved + decay * (anchor[index, slot] - moved)
            total += price[slot]
            m.paid[index, slot + 1] = total


@inline
def _set_scales(s: SlotModel, m: AugmentedState, anchor: Floats, progress: Record) -> None:
    """By the prices thereabouts, so that dear and cheap stretches settle at one pace. The anchor drifts too."""
    spent, used, radius, drift = 0.0, 1, progress.radius // 2, progress.drift
    for index, pool in enumerate(s.pools):
        each = 1 / pool.unit
        for slot in range(pool.size):
            spent += m.price[index, slot] * m.load[index, slot] * each
            used += m.load[index, slot] * (pool.machine >= 0)
            anchor[index, slot] += drift * (m.price[index, slot] - anchor[index, slot])
    least = progress.floor + (1 - LOCAL) * spent / used
    for index, pool in enumerate(s.pools):
        for slot in range(pool.size):
            low, high = max(0, slot - radius), min(pool.size, slot + radius + 1)
            m.scale[index, slot] = least + LOCAL * (m.paid[index, high] - m.paid[index, low]) / (high - low)


@kernel
def sweep_on(
    p: Problem, s: SlotModel, m: AugmentedState, anchor: Floats, turns: Ints, progress_array: Records, count: int
) -> None:
    """Go on for so many subproblems. `turns` holds every order once, and is shuffled on the way."""
    progress = progress_array[0]
    for _ in range(count):
        if progress.turn == 0 and progress.sweep % SWEEPS_PER_SCALING == 0:
            _set_scales(s, m, anchor, progress)
        other = progress.turn + below(m.random, len(turns) - progress.turn)
        turns[progress.turn], turns[other] = turns[other], turns[progress.turn]
        solve_order(
            p,
            s,
            m,
            turns[progress.turn],
            progress.penalty,
            progress.radius * (LEAP if uniform(m.random) < LEAPS else 1),
        )
        progress.turn += 1
        if progress.turn == len(turns):
            _move_prices(p, s, m, anchor, progress)
            progress.turn, progress.sweep = 0, progress.sweep + 1
