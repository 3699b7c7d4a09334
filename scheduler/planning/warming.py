"""Keeps compiling out of the time limit, and says that it is going on."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from scheduler.planning.watch import Watch

NOTICE = "Compiling the solver for this computer. This happens once, and takes up to a minute."


class _Stopwatch(event.Listener):
    """Numba compiles one function at a time, but each may set off others."""

    def __init__(self, watch: Watch) -> None:
        self._watch, self._depth, self._since = watch, 0, 0.0

    def on_start(self, _: Any) -> None:
        if not self._since and not self._watch.compiling:
            self._watch.on_notice(NOTICE)
        self._mark(1)

    def on_end(self, _: Any) -> None:
        self._mark(-1)

    def _mark(self, change: int) -> None:
        now = time.monotonic()
        if self._depth:
            self._watch.compiling += now - self._since
        self._depth, self._since = self._depth + change, now


@contextmanager
def compiling_aside(watch: Watch) -> Iterator[None]:
    with event.install_listener("numba:compile", _Stopwatch(watch)):
        yield
