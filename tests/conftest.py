import os

import pytest

# Numba checks no array bounds unless asked, and reads this when it is first imported.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")


def pytest_configure(config):
    """Compile before the tests are shared out, or each process would."""
    if getattr(config.option, "numprocesses", None) and not hasattr(config, "workerinput"):
        from scheduler.planning.first_compile import compiling_aside
        from scheduler.runtime.watch import Watch

        with compiling_aside(Watch()):
            pass


@pytest.fixture
def short_calendars(monkeypatch):
    """Where steps can fail, shifts are spelled out for ten years, which takes longer than a tiny plant's planning."""
    monkeypatch.setattr("scheduler.plant.horizon.FAR", 100 * 86400)
