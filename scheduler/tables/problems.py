"""What is wrong with the input, and where."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

MOST_SHOWN = 50
MOST_ALIKE = 5
WIDEST_PLACE = 32


class Place(NamedTuple):
    """A file, and within it a sheet, row and column, as far as they are known. Rows and columns count from 1."""

    file: str
    sheet: str | None = None
    row: int | None = None
    column: int | None = None

    def within_file(self) -> str:
        if self.sheet is None:
            return self.file if self.row is None else f"{self.file} row {self.row}"
        if self.row is None:
            return self.sheet
        if self.column is None:
            return f"{self.sheet} row {self.row}"
        return f"{self.sheet}!{column_letters(self.column)}{self.row}"

    def __str__(self) -> str:
        return self.within_file() if self.sheet is None else f"{self.file} {self.within_file()}"


class Problem(NamedTuple):
    """An error or a warning: where, what, and what to do."""

    place: Place
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}"


class InputError(ValueError):
    """Every problem that was found in the input. `warnings` often explain them, as a misspelled header does."""

    def __init__(self, source: str, problems: Iterable[Problem], warnings: Iterable[Problem] = ()) -> None:
        self.source, self.problems, self.warnings = source, tuple(problems), tuple(warnings)
        super().__init__(source, self.problems, self.warnings)

    def __str__(self) -> str:
        count = len(self.problems)
        lines = [f"{self.source} has {count:,} problem{'s' * (count != 1)}:", *listed(self.problems, self.source)]
        if self.warnings:
            lines += ["Also worth a look:", *listed(self.warnings, self.source)]
        return "\n".join(lines)


@dataclass
class Findings:
    """Collects problems while reading goes on, so that all are reported at once."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def error(self, place: Place, message: str) -> None:
        self.errors.append(Problem(place, message))

    def warn(self, place: Place, message: str) -> None:
        self.warnings.append(Problem(place, message))

    def extend(self, other: "Findings") -> None:
        self.errors += other.errors
        self.warnings += other.warnings

    def stop_on_errors(self, source: str) -> None:
        if self.errors:
            raise InputError(source, in_reading_order(self.errors), condensed(self.warnings))


def in_reading_order(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    def position(problem: Problem) -> tuple[str, str, int, int]:
        file, sheet, row, column = problem.place
        return file, sheet or "", row or 0, column or 0

    return tuple(sorted(dict.fromkeys(problems), key=position))


def condensed(warnings: Iterable[Problem]) -> tuple[Problem, ...]:
    """In reading order, with only the first few of each kind in a sheet: a hundred alike would bury the rest."""
    kinds: dict[tuple[object, ...], list[Problem]] = {}
    for warning in in_reading_order(warnings):
        wording = re.findall("[a-z]+", re.sub(r'"[^"]*"|\S*\d\S*', "", warning.message))[:4]
        kinds.setdefault((*warning.place[:2], *wording), []).append(warning)
    kept = []
    for alike in kinds.values():
        kept += alike[:MOST_ALIKE]
        if len(alike) > MOST_ALIKE:
            place, message = kept.pop()
            kept.append(Problem(place, f"{message} Likewise in {len(alike) - MOST_ALIKE:,} more places."))
    return in_reading_order(kept)


def listed(problems: tuple[Problem, ...], source: str) -> list[str]:
    """Aligned lines. Of a very long list, every sheet's first problems are shown, so that none hides the others."""
    problems = _without_repeats(problems)
    sheets = {problem.place[:2]: 0 for problem in problems}
    share = len(problems) if len(problems) <= MOST_SHOWN else max(1, MOST_SHOWN // len(sheets))
    shown = []
    for place, message in problems:
        sheets[place[:2]] += 1
        if sheets[place[:2]] <= share:
            shown.append((place.within_file() if place.file == source else str(place), message))
    width = min(WIDEST_PLACE, max((len(place) for place, _ in shown), default=0))
    lines = [f"  {place:<{width}}   {message}" for place, message in shown]
    if len(shown) < len(problems):
        lines.append(f"  ... and {len(problems) - len(shown):,} more.")
    return lines


def _without_repeats(problems: tuple[Problem, ...]) -> tuple[Problem, ...]:
    """One wrong name in many rows of a column is one thing to mend."""
    rows: dict[Problem, list[int]] = {}
    for place, message in problems:
        rows.setdefault(Problem(place._replace(row=None), message), []).extend([place.row] if place.row else [])
    kept = []
    for (column, message), found in rows.items():
        if others := found[1:]:
            more = f" and {len(others) - MOST_ALIKE:,} more" if len(others) > MOST_ALIKE else ""
            message += f" Also in row{'s' * (len(others) > 1)} {', '.join(map(str, others[:MOST_ALIKE]))}{more}."
        kept.append(Problem(column._replace(row=found[0] if found else None), message))
    return tuple(kept)


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters
