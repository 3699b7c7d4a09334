"""Which column a header stands for, and the unit that it names."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from scheduler.plant.clock import TimeUnit
from scheduler.tables.schema import REMOVE, SETTING_NAMES, TABLES, Column, Table

_UNIT_WORDS: dict[TimeUnit, str] = {
    "seconds": "s sec secs second seconds sek sekunden",
    "minutes": "m min mins minute minutes minuten",
    "hours": "h hr hrs hour hours stunde stunden std",
    "days": "d day days tag tage",
}
UNITS: dict[str, TimeUnit] = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
NAME_ENDINGS = ("no", "nr", "num", "number", "nummer", "id", "code", "ref", "name")
ENDINGS = {"name": NAME_ENDINGS, "step": NAME_ENDINGS, "instant": ("date", "datetime", "time"), "date": ("date",)}
BEGINNINGS = {"duration": ("est", "estimated", "planned", "std", "standard")}
_PER = r"(?:/|\bper\b|\bpro\b|\bje\b) ?"
_PIECES = r"(?:(?:unit|piece|pc|part|item|tablet|bottle|pack|case)s?|ea|each|stk|stuck|kg|qty)\b"
PER_UNIT = re.compile(rf"{_PER}(?:(10+(?:[,.]000)*)\b ?(?:{_PIECES})?|{_PIECES})")
PER_ORDER = re.compile(rf"{_PER}(?:batch|lot|order|job|run)\b")
SPEED = re.compile(rf"\b{_PIECES} ?{_PER}(\w+)|\b[pu]p(h)\b")
BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
OWN = " (own)"  # marks a column of the planner's own whose header would otherwise be given a meaning
SPAN = "span"  # the remark of a column that holds both "from" and "to"
EVERY = {"*", "all", "any", "alle", "(all)", "all machines", "other", "others"}  # in place of one name
EXTRA, IGNORE = "extra", "ignore"  # what the config may map a header to, besides a column


class Header(NamedTuple):
    whole: str  # letters and digits only
    stem: str  # the same without the unit and what stands in brackets
    unit: TimeUnit | None
    pieces: int  # that a time is for; 0 for a whole order
    percent: bool
    remark: str  # what else stands in brackets
    is_speed: bool = False  # pieces in one `unit`


class Field(NamedTuple):
    """A column of a table, as found in a sheet."""

    column: Column
    position: int
    header: str
    unit: TimeUnit | None = None
    percent: bool = False
    remark: str = ""
    pieces: int = 0
    is_speed: bool = False
    unit_position: int | None = None  # of a column that gives the unit row by row


def words(text: str) -> list[str]:
    """Without case, accents or punctuation."""
    return re.findall(r"[^\W_]+", _plain(text))


def squashed(text: str) -> str:
    return "".join(words(text))


def _plain(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).replace("#", " no ")
    return "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def split_header(text: str) -> Header:
    plain, whole = _plain(text[:200]), squashed(text[:200])
    if (speed := SPEED.search(plain)) and (per := UNITS.get(speed[1] or speed[2])):
        return Header(whole, "duration", per, 1, False, "", is_speed=True)
    per_unit = PER_UNIT.search(plain)
    pieces = int(squashed(per_unit[1] or "1")) if per_unit else 0
    plain = PER_ORDER.sub(" ", PER_UNIT.sub(" ", plain))
    inside = [word for part in BRACKETS.findall(plain) for word in words(part) if word != "in"]
    stem = words(BRACKETS.sub(" ", plain))
    percent = "%" in text or bool({"percent", "pct"} & {*inside, *stem})
    stem = [word for word in stem if word not in ("percent", "pct")]
    unit = None
    if len(inside) == 1 and inside[0] in UNITS:
        unit = UNITS[inside.pop()]
    elif stem and stem[-1] in UNITS and (len(stem) > 1 or len(stem[0]) > 1):
        unit = UNITS[stem.pop()]
    if stem[-1:] == ["in"]:
        stem.pop()
    return Header(whole, "".join(stem), unit, pieces, percent, " ".join(inside))


@cache
def _ranks(table: Table) -> dict[str, dict[str, float]]:
    """For each spelling, the columns that it may mean. A lower rank is a better claim."""
    ranks: dict[str, dict[str, float]] = {}
    for column in table.columns:
        spellings = [squashed(name) for name in (column.name, *column.synonyms.split(",")) if name]
        endings = NAME_ENDINGS if table.endings else ENDINGS.get(column.kind, ())
        affixes = list(product(("", *BEGINNINGS.get(column.kind, ())), ("", *endings)))
        for rank, spelling in enumerate(spellings):
            for later, (beginning, ending) in enumerate(affixes):
                # A name is the last resort: beside "Item" and "Product name", the item is what other sheets use.
                claim = rank + later / 100 + 100 * (ending == "name")
                ranks.setdefault(beginning + spelling + ending, {}).setdefault(column.name, claim)
    return ranks


def claims(table: Table, text: str) -> dict[str, float]:
    """The columns that a header may mean, with their ranks."""
    header, ranks = split_header(text), _ranks(table)
    if text.endswith(OWN):
        return {}
    if header.whole in ranks:
        return ranks[header.whole]
    found = ranks.get(header.stem or ("duration" if header.unit else ""), {})
    if header.pieces:
        per_unit = "duration_per_unit"
        return {per_unit: 1} if {"duration", per_unit} & found.keys() and "durationperunit" in ranks else {}
    kinds = {name: table.column(name).kind for name in found}
    return {
        name: rank + 0.5
        for name, rank in found.items()
        # "Weight (kg)" is a mass, and "Machine hours" is no machine.
        if not (name == "weight" and header.remark) and not (header.unit and kinds[name] not in ("duration", "instant"))
    }


def removal_field(headers: Mapping[int, str]) -> Field | None:
    """The column that marks the rows to be removed."""
    names = {squashed(name) for name in (REMOVE.name, *REMOVE.synonyms.split(","))}
    return next((Field(REMOVE, at, text) for at, text in headers.items() if squashed(text) in names), None)


def is_known_header(text: str) -> bool:
    header = split_header(text)
    return header.whole in _all_spellings() or header.stem in _all_spellings()


@cache
def _all_spellings() -> frozenset[str]:
    return frozenset(spelling for table in (*TABLES.values(), SETTING_NAMES) for spelling in _ranks(table))


def match_headers(table: Table, headers: Mapping[int, str], mapping: Mapping[str, str]) -> dict[str, Field]:
    """The best header for each column. `mapping` is the config's, by squashed header, and always wins."""
    bids = []
    for position, text in headers.items():
        told = mapping.get(squashed(text)) if mapping else None
        for name, rank in claims(table, text if told is None else told).items():
            column = table.column(name)
            bids.append((told is None, rank > 0 and not column.required, rank, position, name, told or ""))
    fields: dict[str, Field] = {}
    taken = set()
    for *_, position, name, told in sorted(bids):
        if name not in fields and position not in taken:
            column = table.column(name)
            own, stated = split_header(headers[position]), split_header(told)
            unit = (stated.unit or own.unit) if column.kind in ("duration", "instant") else None
            remark = "" if told and (unit or not stated.remark) else stated.remark or own.remark
            percent, per = own.percent or stated.percent, stated if stated.pieces else own
            fields[column.name] = Field(
                column, position, headers[position], unit, percent, remark, per.pieces, per.is_speed
            )
            taken.add(position)
    return fields


def spellings(table: Table, without: Mapping[str, object]) -> dict[str, str]:
    """The column behind each of its usual names, for suggestions."""
    return {
        squashed(name): column.name
        for column in table.columns
        if column.name not in without
        for name in (column.name, *column.synonyms.split(","))
        if len(name.strip()) > 2
    }
