import os

import pytest

# Numba checks no array bounds unless asked, and reads this when it is first imported.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")


@pytest.fixture
def short_calendars(monkeypatch):
    """Where steps can fail, shifts are spelled out for ten years, which takes longer than a tiny plant's planning."""
    monkeypatch.setattr("scheduler.solve.calendar_tables.FAR", 100 * 86400)
