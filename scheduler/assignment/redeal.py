"""The priced local search: takes the jobs of some agents away, and deals them out again with a beam."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from scheduler.assignment.beam import advance, chosen, new_beam
from scheduler.assignment.core import Core, balanced, make_core
from scheduler.assignment.drift import new_drift
from scheduler.assignment.incumbent import Prices
from scheduler.assignment.instance import Floats, Instance, Ints, Solution
from scheduler.assignment.models import Pairs
from scheduler.assignment.outlook import consult, new_outlook

MOST_HISTORY = 20_000_000  # turns times width
STATES_PER_SLICE, CELLS_PER_SLICE = 200_000, 3_000_000


class Deal(NamedTuple):
    """How to go about it."""

    agents: float = 8
    pairs: float = 60  # for each agent, beyond one for each job
    heat: float = 0.3  # of the loss for each agent
    width: float = 500
    whim: float = 0.6
    rounds: float = 3  # of adjusting the odds
    tail: float = 0  # agents that are filled last
    huddle: float = 2  # how much it counts that the agents can swap jobs


def draw_deal(agents: int, stalled: float, rng: np.random.Generator) -> Deal:
    """No setting suits every problem. The longer nothing has been gained, in seconds, the wider the beam may be."""

    def between(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    return Deal(
        agents=between(min(8, agents / 2), min(1.4 * agents, 20 + 8 * stalled, 50)),
        pairs=between(30, 90),
        heat=between(0.25, 1.1),
        width=between(300, 600 + 3000 * stalled),
        whim=between(0.4, 1),
        rounds=between(3, 10),
        tail=between(4, 10) * (rng.random() < 0.7),
        huddle=between(2, 10),
    )


def redeal(
    instance: Instance, prices: Prices, start: Solution, deal: Deal, rng: np.random.Generator
) -> Generator[None, None, Solution]:
    """Returns a solution that is no worse than `start`."""
    rented, every = instance.rented(prices.rents), np.arange(len(start.agent))
    loss = np.maximum(rented - np.maximum(prices.prizes, rented.min(axis=0)), 0)
    agents = _neighbourhood(loss, start.agent, _forgone(instance, prices, start), deal, rng)
    if not len(jobs := np.flatnonzero(np.isin(start.agent, agents))):
        return start
    idle = np.abs(instance.capacity - instance.loads(start.agent)) * prices.rents
    losses = idle + np.bincount(start.agent, rented[start.agent, every] - rented.min(axis=0), len(idle))
    wanted = deal.heat * max(len(agents) * (losses[agents].mean() + losses.mean()) / 2, 0.1)
    held, tail = agents[:, np.newaxis] == start.agent[jobs], round(deal.tail * (len(agents) > 2 * deal.tail))
    pairs = _open_pairs(loss[np.ix_(agents, jobs)], held, deal.pairs, tail, wanted / len(agents), rng)
    if (core := make_core(instance, prices.rents, agents, jobs, pairs, tail, rng)) is None:
        return start
    if (core := balanced(core, heat := _heat(core, wanted))) is None:
        return start
    most_loss = math.inf if start.excess else _loss_of(instance, core, agents, start) + 0.5
    if (dealt := (yield from _deal(core, heat, most_loss, deal, rng))) is None:
        return start
    agent = start.agent.copy()
    agent[core.jobs] = agents[dealt]
    return min(instance.judged(agent), start, key=lambda solution: solution.rank)


def _forgone(instance: Instance, prices: Prices, solution: Solution) -> Floats:
    """[agent] how much less it earns than it could. These add up to the gap, and an overload counts too."""
    own = prices.prizes - instance.cost[solution.agent, np.arange(len(solution.agent))]
    overload = np.maximum(instance.loads(solution.agent) - instance.capacity, 0)
    earned = np.bincount(solution.agent, own, len(overload))
    return np.maximum(prices.profits - earned, 0) + overload * (1 + 2 * prices.rents)


def _neighbourhood(loss: Floats, agent: Ints, forgone: Floats, deal: Deal, rng: np.random.Generator) -> Ints:
    """Agents that forgo much, and that could swap many jobs with each other. The first are the best connected."""
    count = len(loss)
    near = _cheapest(loss, len(agent) + deal.pairs * count / 2, rng)
    taker, job = np.nonzero(near)
    ties = np.bincount(taker * count + agent[job], minlength=count**2).reshape(count, count)
    ties, pull, agents = ties + ties.T, np.zeros(count), []
    appeal = np.log(forgone + 0.3 * forgone.mean() + 1e-9) + rng.gumbel(size=count)
    for _ in range(min(count, max(2, round(deal.agents)))):
        agents.append(int((appeal + deal.huddle * np.log1p(pull)).argmax()))
        pull, appeal[agents[-1]] = pull + ties[agents[-1]], -np.inf
    return np.array(agents)


def _open_pairs(loss: Floats, held: Pairs, each: float, tail: int, slight: float, rng: np.random.Generator) -> Pairs:
    """The agents that are filled last have the least choice, so a job that suits two of them is kept for them."""
    pairs = held | _cheapest(loss, loss.shape[1] + each * len(loss), rng)
    pairs[tail:, (pairs & (loss <= slight))[:tail].sum(axis=0) > 1] = False
    return pairs


def _cheapest(loss: Floats, count: float, rng: np.random.Generator) -> Pairs:
    loss, place = loss + 1e-7 * rng.random(loss.shape), min(loss.size - 1, round(count))
    return loss <= np.partition(loss, place, axis=None)[place]


def _heat(core: Core, wanted: float) -> float:
    """At which choices that are as likely as exp(-loss / heat) lose about `wanted` in all."""
    loss, starts, heat = core.choices["loss"], core.turn_from[:-1], wanted / len(core.room)
    for _ in range(5):
        weight = np.exp(-loss / heat)
        mean = (np.add.reduceat(weight * loss, starts) / np.add.reduceat(weight, starts)).sum()
        heat *= math.sqrt(wanted / (mean + heat * len(core.room)))
    return heat


def _loss_of(instance: Instance, core: Core, agents: Ints, solution: Solution) -> float:
    """The core may lack some of its pairs, but loss and cost differ by a constant, which any other choices show."""
    some, rents = core.choices[core.turn_from[:-1]], np.zeros(len(agents))
    rents[core.choices["agent"]] = core.choices["rent"]
    dearer = instance.cost[solution.agent[core.jobs], core.jobs] - instance.cost[agents[some["agent"]], core.jobs]
    return float((some["loss"] - some["rent"] * some["use"] + dearer).sum() + (rents * core.room).sum())


def _deal(
    core: Core, heat: float, most_loss: float, deal: Deal, rng: np.random.Generator
) -> Generator[None, None, Ints | None]:
    outlook, rounds, turns, work = new_outlook(core, heat), round(deal.rounds), len(core.jobs), 0
    for number in range(rounds + 1):
        for agent in rng.permutation(len(core.room)):
            consult(core, outlook, agent, heat, number > 0, number == rounds)
            if (work := work + len(outlook.tables) // len(core.room)) >= CELLS_PER_SLICE:
                work = 0
                yield
    width = max(1, min(round(deal.width), MOST_HISTORY // turns))
    drift = new_drift(core, outlook.wanted, heat)
    beam, size = new_beam(core, width, -core.choices["loss"] / heat, drift, deal.whim, rng), 1
    for first in range(0, turns, stride := 1 + STATES_PER_SLICE // width):
        size = advance(core, outlook.tables, beam, first, min(turns, first + stride), size, most_loss)
        yield
        if not size:
            return None
    return chosen(core, beam)
