"""What the first release promised. `runs/`, `data/` and `examples/` are its own files, and are never edited."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """A working directory with copies of the released runs and example data."""
    for folder in ("runs", "data"):
        shutil.copytree(Path(__file__).parent / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
