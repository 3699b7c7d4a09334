"""What a dispatch list leads to where steps can fail."""

from dataclasses import dataclass
from typing import NamedTuple


class OrderOdds(NamedTuple):
    on_time: float  # probability
    mean_end: float
    p50: float
    p90: float
    misses_deadline: float  # probability
    breaks_max_wait: float  # probability
    misses_pin: float = 0.0  # probability that a pinned step starts late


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
    overruns: dict[str, float]  # by machine, the chance of work after it, its people or its tools are gone
    blind_cost: float | None = None  # the expected cost of a plan that ignores failures
