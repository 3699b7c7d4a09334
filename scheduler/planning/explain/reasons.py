"""The reason why an order is late, and the words for it. `late_orders` finds it."""

from dataclasses import dataclass
from typing import Literal

from scheduler.plant.clock import Clock

Part = Literal["work", "queue", "people", "tools", "changeover", "closed", "hold", "failed", "idle", "past", "pin"]
Cause = Literal["overdue", "released", "impossible", "failures"] | Part

PART_WORDS: dict[Part, str] = {
    "work": "work",
    "queue": "waiting for machines",
    "people": "waiting for people",
    "tools": "waiting for tools",
    "changeover": "changeovers",
    "closed": "closed time",
    "hold": "required waits",
    "failed": "failed attempts",
    "idle": "held back",
    "past": "gone before this plan",
    "pin": "waiting for a pinned start",
}
NEED_PARTS: tuple[Part, ...] = ("people", "tools")  # only in plants with needs
AT_RISK = 0.9  # below this chance of being on time, an order's P90 end is late


@dataclass(frozen=True)
class Reason:
    cause: Cause
    parts: dict[Part, float]  # seconds, adding up to the time from release to end
    late_by: str  # such as "14 h"; blank for an order that is only at risk
    why: str  # the main cause, as a clause
    details: str  # further sentences

    @property
    def summary(self) -> str:
        """The main cause alone, as a sentence."""
        return f"{self.why[0].upper()}{self.why[1:]}."

    @property
    def sentence(self) -> str:
        opening = f"{self.late_by} late: {self.why}." if self.late_by else self.summary
        return f"{opening} {self.details}".rstrip()


def say_span(clock: Clock, seconds: float) -> str:
    """A duration for a sentence. Beside real dates, 72 h reads better than 4,320 min."""
    if not clock.dated or clock.time_unit == "days":
        return clock.say_duration(seconds)
    size, symbol = (3600, "h") if seconds >= 3600 else (60, "min") if seconds >= 60 or not seconds else (1, "s")
    return f"{seconds / size:,.2f}".rstrip("0").rstrip(".") + f" {symbol}"
