"""How a caller follows and stops a run."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from scheduler.planning.result import Sample


@dataclass
class Watch:
    started: float = field(default_factory=time.monotonic)  # the time limit counts from here
    reserve: float = 0.0  # seconds of the time limit to leave for writing the results
    stop: threading.Event = field(default_factory=threading.Event)  # once set, the best plan so far is returned
    on_sample: Callable[[Sample], None] = lambda sample: None  # called a few times a second
    on_notice: Callable[[str], None] = lambda sentence: None  # such as the first run's compiling
    compiling: float = 0.0  # filled in by the run: seconds spent compiling, which do not count
