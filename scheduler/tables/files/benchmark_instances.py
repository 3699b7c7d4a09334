"""The research field's formats, as flat tables: JSPLIB job shops and flexible job shops (.fjs)."""

import re
from collections.abc import Iterator

from scheduler.tables.files.grids import FileRefused, Grid
from scheduler.tables.parsing.cells import Cell

Line = tuple[int, list[str]]  # its number in the file, and its numbers
Option = tuple[int, int, int]  # step, machine, duration


def looks_like_instance(text: str) -> bool:
    """Whether the first two lines that are not comments hold nothing but numbers."""
    lines = _lines(text[:20_000])[:2]
    return len(lines) == 2 and len(lines[0][1]) in (2, 3) and all(map(_all_numbers, lines))


def instance_grid(file: str, text: str, flexible: bool) -> Grid:
    """Jobs become orders J1, J2, ...; machines keep their numbers as M0, M1, ...; the makespan is the cost."""
    lines = _lines(text)
    if not lines or len(lines[0][1]) not in (2, 3) or not all(word.isdecimal() for word in lines[0][1][:2]):
        raise FileRefused("does not begin with the numbers of jobs and machines.", lines[0][0] if lines else None)
    (first_line, sizes), *jobs = lines
    job_count, machine_count = int(sizes[0]), int(sizes[1])
    if len(jobs) != job_count:
        raise FileRefused(f"announces {job_count} jobs but has {len(jobs)} lines of them. Is it whole?", first_line)
    for number, words in jobs:
        if wrong := next((word for word in words if not word.isdecimal() or len(word) > 12), None):
            raise FileRefused(f'"{wrong}" is not a whole number of zero or more.', number)
    classic = not flexible and len(sizes) == 2 and all(_is_classic(words, machine_count) for _, words in jobs)
    rows: list[list[Cell]] = [["order", "step", "machine", "duration"]]
    for job, (number, words) in enumerate(jobs, 1):
        numbers = list(map(int, words))
        options = _classic_options(numbers) if classic else _flexible_options(numbers, number)
        for step, machine, duration in options:
            if machine > machine_count:
                raise FileRefused(f"names machine {machine}, but there are only {machine_count}.", number)
            rows.append([f"J{job:0{len(sizes[0])}}", step, f"M{machine:0{len(sizes[1])}}", duration])
    return Grid(file, None, "flat", rows)


def _lines(text: str) -> list[Line]:
    split = ((number, line.partition("#")[0].split()) for number, line in enumerate(text.splitlines(), 1))
    return [(number, words) for number, words in split if words]


def _all_numbers(line: Line) -> bool:
    return all(re.fullmatch(r"\d{1,12}(\.\d+)?", word) for word in line[1])


def _is_classic(words: list[str], machine_count: int) -> bool:
    return len(words) % 2 == 0 and all(int(machine) <= machine_count for machine in words[::2])


def _classic_options(numbers: list[int]) -> Iterator[Option]:
    for step, (machine, duration) in enumerate(zip(numbers[::2], numbers[1::2], strict=True), 1):
        yield step, machine, duration


def _flexible_options(numbers: list[int], line: int) -> list[Option]:
    options: list[Option] = []
    rest = iter(numbers)
    try:
        for step in range(1, next(rest) + 1):
            for _ in range(next(rest)):
                options.append((step, next(rest), next(rest)))
    except StopIteration:
        options = []
    if len({step for step, _, _ in options}) != numbers[0] or not options or next(rest, None) is not None:
        raise FileRefused(
            "is neither pairs of machine and duration (JSPLIB) nor counted steps with counted alternatives (.fjs). "
            "A number is missing or too many.",
            line,
        )
    return options
