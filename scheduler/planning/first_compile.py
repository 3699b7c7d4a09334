"""Keeps compiling out of the time limit, and says that it is going on."""

import hashlib
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import event

from scheduler.compiling import cache_root
from scheduler.compiling.cache import fingerprint
from scheduler.runtime.watch import Watch

NOTICE = "Compiling the solver for this computer. This happens once, and takes up to a minute."
PACKAGE = Path(__file__).parents[1]
SECOND_SHARE = """
import sys
sys.path.insert(0, sys.argv[1])
from scheduler.solve import COMPILE_SHARES
for precompile in COMPILE_SHARES[1]:
    precompile()
"""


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
    """The first run compiles everything, so that no later plant has to wait. Anything missed is still not counted."""
    if (stamp := _stamp()) and not stamp.exists():
        began = time.monotonic()
        watch.on_notice(NOTICE)
        if _compile_all(watch):
            with suppress(OSError):
                stamp.touch()
        watch.compiling += time.monotonic() - began
    with not_counting_compiles(watch):
        yield


def not_counting_compiles(watch: Watch) -> AbstractContextManager[Any]:
    return event.install_listener("numba:compile", _Stopwatch(watch))


def _compile_all(watch: Watch) -> bool:
    """Numba compiles on one core, so a second process takes half. False if the caller stopped it."""
    from scheduler.solve import COMPILE_SHARES  # late: assignment problems need none of it

    command, quiet = [sys.executable, "-P", "-c", SECOND_SHARE, str(PACKAGE.parent)], subprocess.DEVNULL
    with ExitStack() as stack:
        second = None
        with suppress(OSError):
            second = stack.enter_context(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
            stack.callback(second.kill)
        for number, share in enumerate(COMPILE_SHARES):
            if number and second and not watch.stop.is_set():
                second.wait()
            for precompile in share:  # the second share is then only loaded, unless that process failed
                if watch.stop.is_set():
                    return False
                precompile()
    return True


def _stamp() -> Path | None:
    """A file that exists once the code as it stands has been compiled."""
    if not (root := cache_root()):
        return None
    # Numba's cache also goes by each file's place and time.
    sources = sorted((str(path), path.stat().st_mtime) for path in (PACKAGE / "solve").rglob("*.py"))
    facts = (sources, sys.version, fingerprint(PACKAGE / "solve" / "__init__.py"))
    return root / f"ready-{hashlib.sha256(repr(facts).encode()).hexdigest()[:16]}"
