"""What planning gives back. Times are in seconds from the plant's start, as everywhere inside."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.planning.revision import Revision
from scheduler.plant.checker import Violation
from scheduler.plant.cost import Cost, cost_of, lateness
from scheduler.plant.model import Plant
from scheduler.plant.schedule import Schedule, order_ends

if TYPE_CHECKING:
    from scheduler.planning.frames import Frames

StoppedBy = Literal["limit", "gap", "stall", "interrupt"]

FALLBACK = "milp-fallback"  # the `method` of a plan whose schedule is not HiGHS's, because that found none


class DispatchLine(NamedTuple):
    order: str
    step: int
    runs_on: str  # a machine or a group
    priority: float
    not_before: int | None


class Sample(NamedTuple):
    """The search at one moment: a row of convergence.csv. None where there is no such figure yet."""

    seconds: float
    iteration: int
    surrogate: float | None
    level: float | None
    step: float | None
    lower_bound: float
    cost: float | None


@dataclass(frozen=True)
class CapacityPrices:
    """What one more time unit on one machine of a pool of identical ones is estimated to save, slot by slot."""

    pools: tuple[tuple[str, ...], ...]  # machine names
    origin: int  # where slot 0 begins
    slot: int  # seconds per slot
    values: NDArray[np.float64]  # [pool, slot] cost per time unit


class OrderOdds(NamedTuple):
    on_time: float  # probability
    mean_end: float
    p50: float
    p90: float
    misses_deadline: float  # probability
    breaks_max_wait: float  # probability
    misses_pin: float = 0.0  # probability


class Loss(NamedTuple):
    """Expected seconds of work per run that fail at one step of a product on one machine."""

    product: str
    step: int
    machine: str
    scrapped: float
    reworked: float


@dataclass(frozen=True)
class Odds:
    """From simulated runs of the dispatch list that the search never saw."""

    runs: int
    expected_cost: float
    standard_error: float
    orders: dict[str, OrderOdds]
    losses: tuple[Loss, ...]
    overruns: dict[str, float]  # by machine, the chance of work past its available_until
    blind_cost: float | None = None  # the expected cost of a plan that ignores failures


@dataclass(frozen=True)
class Plan:
    plant: Plant
    schedule: Schedule
    dispatch: tuple[DispatchLine, ...]
    lower_bound: float | None  # None if the hard rules are not all met
    violations: tuple[Violation, ...] = ()  # the hard rules that even the best schedule found breaks
    impossible: tuple[str, ...] = ()  # sentences that prove that no schedule keeps them all; empty if not proven
    odds: Odds | None = None  # None where nothing can fail
    prices: CapacityPrices | None = None
    convergence: tuple[Sample, ...] = ()
    seconds: float = 0.0
    seed: int = 1
    method: str = "slblr"
    decomposition: str = "jobs"
    stopped_by: StoppedBy = "limit"
    revision: Revision | None = None  # None unless it was made from an earlier plan

    @cached_property
    def frames(self) -> "Frames":
        """The results as pandas frames."""
        from scheduler.planning.frames import Frames  # late: it imports this module

        return Frames(self)

    @cached_property
    def cost_parts(self) -> Cost:
        return cost_of(self.plant, self.schedule)

    @property
    def cost(self) -> float:
        return self.cost_parts.total

    @property
    def expected_cost(self) -> float:
        return self.odds.expected_cost if self.odds else self.cost

    @property
    def gap(self) -> float | None:
        """How much of the cost a better plan could save at most, as a fraction."""
        if self.lower_bound is None:
            return None
        excess = self.expected_cost - self.lower_bound
        return excess / self.expected_cost if excess > 1e-9 * max(1.0, self.expected_cost) else 0.0

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible"]:
        return "infeasible" if self.violations else "optimal" if self.gap == 0 else "feasible"

    @cached_property
    def ends(self) -> dict[str, int]:
        return order_ends(self.schedule)

    @cached_property
    def lateness(self) -> dict[str, float]:
        """Seconds late, for every order."""
        return {name: lateness(order, self.ends[name]) for name, order in self.plant.active_orders.items()}

    @property
    def late_orders(self) -> int:
        return sum(seconds > 0 for seconds in self.lateness.values())

    @property
    def makespan(self) -> float:
        """The last end, in time units."""
        return max(self.ends.values(), default=0) / self.plant.clock.unit
