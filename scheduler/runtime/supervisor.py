"""Runs work that cannot yield, such as a solve by HiGHS, while the caller's thread reports and hears Ctrl-C."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from scheduler.pacing.threads import BEAT
from scheduler.runtime.run import Run

Result = TypeVar("Result")


class Supervisor:
    def __init__(self, run: Run) -> None:
        self._run, self._halt = run, threading.Event()

    def left(self) -> float:
        """Seconds, for the work to ask often. 0 once it should stop."""
        run = self._run
        if self._halt.is_set() or run.watch.stop.is_set() or run.budget.spent():
            return 0.0
        return math.inf if run.options.iterations else run.budget.left()

    def supervise(self, work: Callable[[], Result], beat: Callable[[], None]) -> Result:
        with ThreadPoolExecutor(1) as thread:
            future = thread.submit(work)
            try:
                while not wait([future], BEAT).done:
                    beat()
            except BaseException:
                self._halt.set()
                raise
        return future.result()
