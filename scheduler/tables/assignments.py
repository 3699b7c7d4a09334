"""Reads a generalized assignment problem in the OR-Library's format."""

import re
from pathlib import Path

import numpy as np

from scheduler.assignment.instance import Instance
from scheduler.tables.files.grids import FileRefused
from scheduler.tables.files.text import decode
from scheduler.tables.problems import InputError, Place, Problem

LARGEST = 10**9
FORMAT = "The file should hold whole numbers: agents m, jobs n, m × n costs, m × n uses, and m capacities."
_WHOLE = re.compile(r"[+-]?[0-9]{1,18}(\.0*)?")


def looks_like_assignment(path: Path) -> bool:
    """A plant's files start with a header, or are not text at all."""
    try:
        with path.open("rb") as file:
            words = decode(file.read(256), None)[0].split()[:2]
    except (OSError, FileRefused):
        return False
    return len(words) == 2 and all(_WHOLE.fullmatch(word) for word in words)


def read_assignment(path: Path) -> Instance:
    """Raises InputError."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise _refusal(path, None, f"cannot be read from {path}: {error.strerror}.") from None
    if data[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        raise _refusal(path, None, f"is a workbook. Plan a plant with `scheduler plan`. {FORMAT}")
    try:
        lines = [line.split() for line in decode(data, None)[0].splitlines()]
    except FileRefused:
        raise _refusal(path, None, f"is not text. {FORMAT}") from None
    words, ends = [word for line in lines for word in line], np.cumsum([len(line) for line in lines])

    def refuse(index: int, message: str) -> InputError:
        return _refusal(path, int(np.searchsorted(ends, index, side="right")) + 1, message)

    for word in dict.fromkeys(words):
        if not _WHOLE.fullmatch(word):
            raise refuse(words.index(word), f'"{word[:40]}" is not a whole number. {FORMAT}')
    numbers = np.array([int(word.partition(".")[0]) for word in words], np.int64)
    if len(numbers) < 2 or numbers[:2].min() < 1:
        raise _refusal(path, None, f"must begin with how many agents and jobs there are, at least 1 of each. {FORMAT}")
    agents, jobs = numbers[:2].tolist()
    if len(numbers) != (needed := 2 + 2 * agents * jobs + agents):
        several = len(lines[int(np.argmax(ends > 0))]) == 1 and len(numbers) > needed
        cure = "If it holds several problems, put each in a file of its own." if several else FORMAT
        message = f"has {len(numbers):,} numbers, but {agents:,} agents and {jobs:,} jobs need {needed:,}. {cure}"
        raise _refusal(path, None, message)
    uses_from = 2 + agents * jobs
    for index in np.flatnonzero(np.abs(numbers) > LARGEST)[:1].tolist():
        raise refuse(index, f"{words[index]} is beyond {LARGEST:,}. Count in a larger unit.")
    for index in (uses_from + np.flatnonzero(numbers[uses_from:] < 0)[:1]).tolist():
        raise refuse(index, f"{words[index]} is negative, which only a cost may be.")
    cost, use = (part.reshape(agents, jobs) for part in np.split(numbers[2:-agents], 2))
    return Instance(cost, use, numbers[-agents:])


def _refusal(path: Path, line: int | None, message: str) -> InputError:
    return InputError(path.name, [Problem(Place(path.name if line is None else f"{path.name} line {line}"), message)])
