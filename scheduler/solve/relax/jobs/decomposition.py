"""One subproblem per order, with a price on each pool of machines, crew and tool in each time slot."""

import numpy as np
from numpy.typing import NDArray

from scheduler.solve.model.problem import NEVER, Floats, Ints, Problem, staffed
from scheduler.solve.model.rules import Bound, Rule, uses
from scheduler.solve.relax.jobs.charges import Tariff
from scheduler.solve.relax.jobs.grid import Grid
from scheduler.solve.relax.jobs.subproblem import JOB, STEP, USE, Jobs, book_orders, fill_rests, solve_orders

MEMORY = 0.97  # of the mean starts: about the last 30 sweeps
USES_PER_RISKY_STEP = 96

JOB_PRICES = Bound(
    "job prices",
    "jobs",
    models={
        Rule.CALENDARS,
        Rule.MIN_WAITS,
        Rule.DEADLINES,
        Rule.TIME_WINDOWS,
        Rule.EARLINESS,
        Rule.FAILURES,
        Rule.NEEDS,
        Rule.STAFFED_HOURS,
    },  # needs: during work, but not in changeovers and pauses
    ignores={Rule.PAUSE_LIMITS, Rule.MAX_WAITS, Rule.CHANGEOVERS, Rule.ARCS},
)


class JobDecomposition:
    """Rows are `load <= capacity`. With a makespan, the capacity counts only up to a closing time, which is one more
    small subproblem that is solved along with every batch."""

    def __init__(self, p: Problem, grid: Grid, last_end: float, least_makespan: float) -> None:
        """Some best schedule must end between `least_makespan` and `last_end`."""
        self._p, self.grid = p, grid
        self.risky = uses(p, Rule.FAILURES)
        self._least_makespan = least_makespan
        self._staffed, shape = staffed(p), (len(grid.opened), grid.capacity.shape[1])
        self._tariff = Tariff(np.zeros(shape), np.zeros((shape[0], shape[1] + 1)))
        self.jobs = _new_jobs(p, grid, self.risky)
        self._before_slot = self.jobs.steps["before_slot"].copy()
        self.limit_ends(last_end)
        # A batch should be a fair sample of the plant, whatever the names of the orders say about them.
        self._turns = np.random.default_rng(0).permutation(len(p.orders))
        # A big pool swings further than a single machine; without this its rows would drown the others.
        self._scale = 1 / np.sqrt(np.maximum(grid.capacity.max(axis=1, keepdims=True), 1))
        self._capacity, self._closing_cost = grid.capacity, 0.0
        self._solves = 0.0
        self.count = len(p.orders)
        self.equations: NDArray[np.bool_] = np.zeros(grid.capacity.size, bool)

    def limit_ends(self, last_end: float) -> None:
        self._last_end = last_end
        latest = np.minimum(self._p.orders["deadline"], last_end)
        self.jobs.orders["latest"] = (latest - self.grid.origin) / self.grid.slot

    def limit_starts(self, from_slot: Ints, before_slot: Floats) -> None:
        """Hold each operation's start to a range of slots."""
        self.jobs.steps["from_slot"], self.jobs.steps["before_slot"] = (
            from_slot,
            np.minimum(before_slot, self._before_slot),
        )
        self.jobs.orders["cost"] = np.inf

    def cost(self) -> float:
        return self._p.sunk_cost + self._closing_cost + float(self.jobs.orders["cost"].sum())

    def violation(self) -> Floats:
        return ((self._by_row(self.jobs.load) - self._capacity) * self._scale).ravel()

    def share(self, subproblems: range) -> tuple[float, Floats]:
        orders, part = self._turns[subproblems.start : subproblems.stop], len(subproblems) / self.count
        book_orders(self.grid, self._tariff, self.jobs, orders, load := np.zeros(self.jobs.load.shape))
        cost = part * (self._p.sunk_cost + self._closing_cost) + float(self.jobs.orders["cost"][orders].sum())
        return cost, ((self._by_row(load) - part * self._capacity) * self._scale).ravel()

    def improve(self, subproblems: range, prices: Floats, penalty: float = 0.0) -> bool:
        orders = self._turns[subproblems.start : subproblems.stop]
        if not penalty:
            return self._solve(orders, prices)[1]
        improved = False
        for order in orders[:, np.newaxis]:
            book_orders(self.grid, self._tariff, self.jobs, order, own := np.zeros(self.jobs.load.shape))
            overload = np.clip(self._by_row(self.jobs.load - own) + 1 - self._capacity, 0, 1)  # from one more job
            improved |= self._solve(order, prices, penalty * overload.ravel())[1]
        return improved

    def prove(self, prices: Floats) -> float:
        values = self._solve(self._turns, prices)[0]
        return (
            self._p.sunk_cost + self._closing_cost + values - float((self.slot_prices(prices) * self._capacity).sum())
        )

    def slot_prices(self, prices: Floats) -> Floats:
        """[row, slot] the cost of one machine or person for the length of a slot."""
        return prices.reshape(self._capacity.shape) * self._scale

    def multipliers(self, by_slot: Floats) -> Floats:
        """The inverse of `slot_prices`."""
        return (by_slot / self._scale).ravel()

    def starts(self, mean: bool = True) -> Floats:
        """When each operation starts in the latest solutions, in seconds."""
        return self.grid.origin + self.jobs.steps["mean_start" if mean else "start"] * self.grid.slot

    def _by_row(self, load: Floats) -> Floats:
        """Without people and tools, the kinds are the rows."""
        return self.grid.takes @ load if self._staffed else load

    def _solve(self, orders: Ints, prices: Floats, fines: Floats | None = None) -> tuple[float, bool]:
        by_slot = self.slot_prices(prices)
        charged = by_slot if fines is None else by_slot + self.slot_prices(fines)
        charged = self.grid.takes.T @ charged if self._staffed else charged
        memory = min(MEMORY, 1 - 1 / (1 + self._solves // self.count / 3))
        self._solves += len(orders)
        values, improved = solve_orders(
            self._p, self.grid, self._tariff, self.jobs, orders, charged, self.risky, memory
        )
        if self._p.makespan_rate:
            self._choose_closing(by_slot)
        return values, improved

    def _choose_closing(self, by_slot: Floats) -> None:
        grid = self.grid
        edges = grid.origin + grid.slot * np.arange(by_slot.shape[1] + 1)
        # To have n slots' capacity, the plant need only stay open just past the start of the last of them.
        closes = np.maximum(edges - grid.play * grid.slot, self._least_makespan)
        earned = np.concatenate([[0], np.cumsum((by_slot * grid.capacity).sum(axis=0))])
        allowed = closes <= max(self._last_end, self._least_makespan) + 1e-6
        slots = int(np.argmin(np.where(allowed, self._p.makespan_rate * closes - earned, np.inf)))
        self._closing_cost = self._p.makespan_rate * float(closes[slots])
        self._capacity = grid.capacity * (np.arange(by_slot.shape[1]) < slots)
        self._capacity[self._p.machines["pool"][-1]] = len(self._p.operations)


def _new_jobs(p: Problem, grid: Grid, risky: bool) -> Jobs:
    orders = np.zeros(len(p.orders), JOB)
    orders["due"] = (p.orders["due"] - grid.origin) / grid.slot
    orders["late_rate"], orders["early_rate"] = p.orders["late_rate"] * grid.slot, p.orders["early_rate"] * grid.slot
    orders["cost"] = np.inf
    room = USES_PER_RISKY_STEP if risky else 1
    orders["uses_from"], orders["uses_to"] = p.orders["first"] * room, (p.orders["last"] + 1) * room
    steps = np.zeros(len(p.operations), STEP)
    last_start = p.operations["last_start"]
    steps["before_slot"] = np.where(last_start < NEVER, (last_start - grid.origin) // grid.slot + 1, np.inf)
    steps["option"] = p.operations["options_from"]
    fill_rests(p, steps, grid.slot)
    spoken = np.concatenate([[0], np.cumsum(grid.kind_of >= 0)])
    choices = spoken[p.operations["options_to"]] - spoken[p.operations["options_from"]]
    tables = int(np.add.reduceat(choices, p.orders["first"]).max())
    longest, slots = int((p.orders["last"] - p.orders["first"]).max()) + 1, grid.capacity.shape[1]
    return Jobs(
        orders,
        steps,
        uses=np.zeros(len(steps) * room, USE),
        load=np.zeros((len(grid.opened), slots)),
        worth=np.zeros((longest, slots)),
        choice=np.zeros((longest, slots), np.int32),
        tables=np.zeros((tables, 3, slots)),
        table_option=np.zeros(tables, np.int64),
        table_from=np.zeros(longest + 1, np.int64),
        window=np.zeros((longest, 2), np.int64),
        mass=np.zeros((longest, slots)),
    )
