"""From prices to an assignment: the penalty leaves few jobs in conflict, and a small MILP gives those out."""

import math
from collections.abc import Generator

import highspy
import numpy as np

from scheduler.assignment.agents import AgentDecomposition
from scheduler.assignment.incumbent import Prices
from scheduler.assignment.instance import Floats, Instance, Solution
from scheduler.assignment.models import Pairs, agents_in, integer_model
from scheduler.lagrange.coordinator import Coordinator
from scheduler.lagrange.methods import Method
from scheduler.pacing.budget import Budget

SWEEPS = 80
PAIRS_PER_SLICE = 500_000
FIRST_STEP = 3e-4  # of the rent of a typical job
AGENTS_PER_JOB = 3  # that a freed job may go to, beside those that want it
MORE_JOBS = 12, 25, 50  # freed beside those in conflict, until all fit
SECONDS, NODES_PER_SECOND = 0.25, 100  # for each MILP


def repaired(
    instance: Instance, prices: Prices, budget: Budget, rng: np.random.Generator
) -> Generator[None, None, Solution]:
    """The result may still exceed some capacities."""
    holds = yield from _fewest_conflicts(instance, prices, rng)
    solutions = []
    for more in MORE_JOBS:
        limits = budget.limits(SECONDS, "mip_max_nodes", NODES_PER_SECOND)
        solutions.append(_given_out(instance, holds, prices.rents, more, limits))
        if not solutions[-1].excess:
            break
        yield
    return min(solutions, key=lambda solution: solution.rank)


def _fewest_conflicts(instance: Instance, prices: Prices, rng: np.random.Generator) -> Generator[None, None, Pairs]:
    agents, typical = AgentDecomposition(instance), 1 + float(prices.rents.mean() * instance.use.mean())
    method = Method("savlr", first_step=FIRST_STEP * typical * math.exp(rng.normal(0, 0.5)))
    coordinator = Coordinator(agents, math.inf, prices.prizes, method=method)
    fewest, holds = math.inf, agents.knapsacks.holds
    for sweep in range(SWEEPS):
        if (conflicts := int(np.count_nonzero(agents.violation()))) < fewest:
            fewest, holds = conflicts, agents.knapsacks.holds.copy()
        if not conflicts:
            break
        coordinator.sweep()
        if sweep % (1 + PAIRS_PER_SLICE // (instance.cost.size + PAIRS_PER_SLICE // 20)) == 0:
            yield
    return holds


def _given_out(instance: Instance, holds: Pairs, rents: Floats, more: int, limits: dict[str, float]) -> Solution:
    """`more` jobs are freed as well, those that have the cheapest other agent."""
    rented, jobs = instance.rented(rents), holds.shape[1]
    rented = np.where(instance.use > instance.capacity[:, np.newaxis], rented + instance.spread, rented)
    agent = np.where(holds | ~holds.any(axis=0), rented, np.inf).argmin(axis=0)
    free = holds.sum(axis=0) != 1
    if not free.any():
        return instance.judged(agent)
    regret = np.where(holds, np.inf, rented).min(axis=0) - rented[agent, np.arange(jobs)]
    free[np.argsort(np.where(free, np.inf, regret))[:more]] = True
    pairs = holds[:, free]
    pairs[np.argsort(rented[:, free], axis=0)[:AGENTS_PER_JOB], np.arange(free.sum())] = True
    room = instance.capacity - (instance.use * (holds & ~free)).sum(axis=1)
    part = Instance(instance.cost[:, free], instance.use[:, free], room)
    highs = integer_model(part, pairs, part.spread, limits)
    highs.run()
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        agent[free] = agents_in(pairs, highs.getSolution().col_value)
    return instance.judged(agent)
