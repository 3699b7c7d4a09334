"""What planning gives back. Times are in seconds from the plant's start, as everywhere inside."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from scheduler.planning.results.revision import Revision
from scheduler.plant.checker import Violation
from scheduler.plant.cost import Cost, cost_of, lateness
from scheduler.plant.dispatch import DispatchLine
from scheduler.plant.model import Plant
from scheduler.plant.odds import Odds
from scheduler.plant.prices import CapacityPrices
from scheduler.plant.schedule import Schedule, order_ends
from scheduler.plant.staffing import Stint, staffing
from scheduler.plant.supply import Supply
from scheduler.runtime.watch import Sample, StoppedBy

FALLBACK = "milp-fallback"  # the `method` of a plan whose schedule is not HiGHS's, because that found none


@dataclass(frozen=True)
class PlanFacts:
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
    def supply(self) -> Supply:
        """As far as the schedule reaches."""
        return Supply(self.plant, max([self.plant.settings.now, *(op.end for op in self.schedule)]))

    @cached_property
    def stints(self) -> list[Stint]:
        """Who and what is used when. It follows from the plant and the schedule alone."""
        return staffing(self.plant, self.schedule, self.supply) if self.plant.needs else []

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
