"""The odds of a dispatch list, from simulated runs of the floor rule."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from scheduler.plant.consistency import InconsistentPlant
from scheduler.plant.cost import cost_of, lateness
from scheduler.plant.dispatch import DispatchLine, UnusableList
from scheduler.plant.inconsistency import Inconsistency
from scheduler.plant.model import Order, Plant
from scheduler.plant.odds import Loss, Odds, OrderOdds
from scheduler.plant.schedule import Schedule, order_ends
from scheduler.solve.model.problem import NEVER, Ints, Records
from scheduler.solve.stochastic.lists import loosened, safest_list
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.simulator import PATIENCE, Runs, Simulator, new_scenarios
from scheduler.solve.stochastic.state import LARGEST_VALUE

FRESH = 1 << 32  # keeps these runs' random numbers apart from all that the search draws from the same seed
ODDS_RUNS = 10_000  # behind a plan's odds, if there is time
MOST_ENDS_KEPT = 10_000_000  # for the percentiles, which come from the first runs if there are more


def simulate(
    plant: Plant,
    schedule: Schedule,
    dispatch: Sequence[DispatchLine],
    runs: int,
    seed: int = 1,
    spread: float = 0.0,
    stop: Callable[[], bool] = lambda: False,
) -> Odds:
    """Follow a schedule's dispatch list `runs` times, or until `stop`, with work up to `spread` shorter or longer."""
    if all(op.status in ("done", "running") for op in schedule) and not dispatch:
        orders = {name: _certain(plant.active_orders[name], end) for name, end in order_ends(schedule).items()}
        return Odds(runs, cost_of(plant, schedule).total, 0.0, orders, (), {})
    shop = Shop(plant)
    trial = Trial(shop, read_lines(shop, dispatch), seed, spread)
    while trial.runs < runs and not (trial.runs >= 2 and stop()):
        trial.extend(runs)
    return trial.odds()


def read_lines(shop: Shop, dispatch: Sequence[DispatchLine]) -> Records:
    lines = loosened(shop, safest_list(shop))
    known = [line for line in dispatch if (line.order, line.step) in shop.number]
    ranks = np.unique([line.priority for line in known], return_inverse=True)[1].tolist()
    lines["rank"] = 0
    for line, rank in zip(known, ranks, strict=True):
        number = shop.number[line.order, line.step]
        place = shop.places.named(number, line.runs_on)
        if place is None:
            raise UnusableList(
                f'dispatch.csv sends order {line.order}, step {line.step} to "{line.runs_on}", which cannot run it. '
                "Name a machine or a group from its routing."
            )
        lines[number] = (rank, min(max(0, line.not_before or 0), LARGEST_VALUE), place)
    return lines


def dispatch_lines(shop: Shop, lines: Records) -> tuple[DispatchLine, ...]:
    """By rising priority, numbered from 1. A pinned start goes before all else."""
    operations = shop.problem.operations
    turn = np.argsort(np.where(operations["pinned"], -NEVER, lines["rank"]), kind="stable")
    holds = np.maximum(lines["not_before"], operations["first_start"])
    steps = [shop.compiled.steps[number] for number in turn.tolist()]
    rows = zip(steps, shop.places.runs_on(lines["place"][turn]), holds[turn].tolist(), strict=True)
    return tuple(
        DispatchLine(order, step, runs_on, priority, not_before or None)
        for priority, ((order, step), runs_on, not_before) in enumerate(rows, 1)
    )


class Trial:
    """The runs of one list so far. With the same seed, the nth runs of two lists meet the same failures."""

    def __init__(self, shop: Shop, lines: Records, seed: int, spread: float = 0.0) -> None:
        self._shop, self._lines = shop, lines
        # Far more patient than the search, so that a list which it accepted is never given up here.
        self._simulator = Simulator(shop, spread, 100 * PATIENCE)
        self._random = np.random.default_rng([seed, FRESH])
        orders = [shop.plant.active_orders[name] for name in shop.compiled.orders]
        self._due = np.array([math.inf if order.due is None else order.due + 0.5 for order in orders])
        self._sums = np.zeros((5, len(orders)))  # on time, end, past the deadline, waited too long, missed a pin
        self._overruns = np.zeros(len(shop.problem.machines))
        self._costs: list[Records] = []
        self._ends: list[Ints] = []
        self.runs = 0

    def extend(self, most: int) -> None:
        """One slice's worth of runs, but no more than `most` in all."""
        count = min(most - self.runs, self._simulator.runs_per_slice if self.runs else 1)
        runs = self._simulator.runs(self._lines, new_scenarios(self._random, count))
        self._require_finished(runs)
        deadline = self._simulator.floor.parts["deadline"]
        facts = (runs.ends <= self._due, runs.ends, runs.ends > deadline, runs.waited_too_long, runs.missed_pin)
        self._sums += [fact.sum(axis=0) for fact in facts]
        self._overruns += runs.overran.sum(axis=0)
        self._costs.append(runs.tallies["cost"].copy())
        if self.runs * len(self._due) < MOST_ENDS_KEPT:
            self._ends.append(runs.ends)
        self.runs += count

    def mean_cost(self) -> float:
        return float(np.concatenate(self._costs).mean())

    def odds(self) -> Odds:
        shop, costs = self._shop, np.concatenate(self._costs)
        on_time, mean_end, misses, waits, pins = self._sums / self.runs
        p50, p90 = np.quantile(np.concatenate(self._ends), [0.5, 0.9], axis=0, method="inverted_cdf").astype(float)
        rows = np.array([on_time, mean_end, p50, p90, misses, waits, pins]).T.tolist()
        simulated = {name: OrderOdds(*row) for name, row in zip(shop.compiled.orders, rows, strict=True)}
        ends = order_ends(shop.settled)
        orders = {
            name: simulated.get(name) or _certain(order, ends[name]) for name, order in shop.plant.active_orders.items()
        }
        limited = (self._simulator.floor.machines["until"] < NEVER).tolist()
        counts = zip(shop.compiled.machines, self._overruns.tolist(), limited, strict=True)
        overruns = {name: count / self.runs for name, count, has_end in counts if has_end or count}
        error = float((costs - costs[0]).std(ddof=1)) / math.sqrt(self.runs) if self.runs > 1 else 0.0
        return Odds(self.runs, self.mean_cost(), error, orders, self._losses(), overruns)

    def _losses(self) -> tuple[Loss, ...]:
        shop, p, lost = self._shop, self._shop.problem, self._simulator.floor.lost / self.runs
        firsts, operations = np.unique(p.operations["options_from"], return_index=True)
        options = np.flatnonzero(lost.any(axis=1))
        owners = operations[np.searchsorted(firsts, options, side="right") - 1].tolist()
        totals: dict[tuple[str, int, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
        for number, machine, seconds in zip(
            owners, p.options["machine"][options].tolist(), lost[options].tolist(), strict=True
        ):
            order, step = shop.compiled.steps[number]
            total = totals[shop.plant.active_orders[order].product, step, shop.compiled.machines[machine]]
            total[0], total[1] = total[0] + seconds[0], total[1] + seconds[1]
        return tuple(Loss(*where, *total) for where, total in sorted(totals.items()))

    def _require_finished(self, runs: Runs) -> None:
        if (stuck := runs.tallies["stuck"][-1]) >= 0:
            raise _hopeless(self._shop.plant, self._shop.compiled.orders[stuck])


def odds_of(shop: Shop, lines: Records, seed: int, slices: int) -> Odds:
    trial = Trial(shop, lines, seed)
    for _ in range(2 + slices):
        if trial.runs < ODDS_RUNS:
            trial.extend(ODDS_RUNS)
    return trial.odds()


def _certain(order: Order, end: int) -> OrderOdds:
    missed = order.deadline is not None and end > order.deadline
    return OrderOdds(float(not lateness(order, end)), end, end, end, float(missed), 0.0)


def _hopeless(plant: Plant, name: str) -> InconsistentPlant:
    message = (
        f'order "{name}" almost never gets through on the machines that it is sent to: a simulated run did not end. '
        "Check the scrap_rate and rework_rate of its steps. They are chances of failure, not yields: 0.02 means 2%."
    )
    position = [order.name for order in plant.orders].index(name)
    return InconsistentPlant([Inconsistency("orders", position, "product", message)])
