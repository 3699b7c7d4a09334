"""The answer to "when could we deliver this?"."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

Instant = datetime | float


class NoPromise(ValueError):
    """The order cannot be made. The message is meant for the user."""


class Delay(NamedTuple):
    order: str
    old_end: Instant
    end: Instant


@dataclass(frozen=True)
class Promise:
    """Instants are date-times, or numbers of time units if the plant has no dates."""

    product: str
    quantity: float
    now: Instant
    without_delay: Instant  # the earliest end found that makes no other order late, or later
    earliest: Instant
    slips: tuple[Delay, ...]  # of other orders, for the earliest; the worst first
    p50: Instant | None = None  # of `without_delay`, where steps can fail
    p90: Instant | None = None
    earliest_p50: Instant | None = None
    earliest_p90: Instant | None = None
