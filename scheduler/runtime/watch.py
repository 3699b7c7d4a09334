"""How a caller follows and stops a run."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

StoppedBy = Literal["limit", "gap", "stall", "interrupt"]


class Sample(NamedTuple):
    """The search at one moment: a row of convergence.csv. None where there is no such figure yet."""

    seconds: float
    iteration: int
    surrogate: float | None
    level: float | None
    step: float | None
    lower_bound: float
    cost: float | None


@dataclass
class Watch:
    started: float = field(default_factory=time.monotonic)  # the time limit counts from here
    reserve: float = 0.0  # seconds of the time limit to leave for writing the results
    stop: threading.Event = field(default_factory=threading.Event)  # once set, the best plan so far is returned
    on_sample: Callable[[Sample], None] = lambda sample: None  # called a few times a second
    on_notice: Callable[[str], None] = lambda sentence: None  # such as the first run's compiling
    compiling: float = 0.0  # filled in by the run: seconds spent compiling, which do not count


def elapsed(watch: Watch) -> float:
    """Seconds since the run began, without compiling."""
    return time.monotonic() - watch.started - watch.compiling
