"""Ctrl-C and SIGTERM end the search, not the program, so that the best plan so far is still written."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# Wrappers such as `timeout` pass one Ctrl-C on twice; a person who means a second one takes longer than this.
ECHO = 1.0
STOPPING = b"\nStopping. The best plan so far will be saved; press Ctrl-C again to quit without it.\n"


@contextmanager
def stopping_on_signals(stop: threading.Event, notice: bytes = STOPPING) -> Iterator[None]:
    first: float | None = None

    def handle(number: int, frame: object) -> None:
        nonlocal first
        if first is None:
            first = time.monotonic()
            stop.set()
            with suppress(OSError):
                os.write(2, notice)  # print() is not safe here: it may be what was interrupted
        elif number == signal.SIGINT and time.monotonic() - first > ECHO:
            raise KeyboardInterrupt

    earlier = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
