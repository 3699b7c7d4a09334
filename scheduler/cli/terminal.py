"""Printing. Names come from other people's files, so nothing printed may act as markup or a control code."""

import json
import logging
import math
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime

# Control characters other than the line break, and the marks that reverse the direction of text.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
LOG = logging.getLogger("scheduler.command")  # gets all that is said; see `log`


def printable(text: str) -> str:
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(text: str, *, err: bool = False) -> None:
    LOG.info(printable(text))
    write(printable(text) + "\n", err=err)


def write(text: str, *, err: bool = False) -> None:
    """Print the program's own text as it is."""
    # A reader that has gone away, as `head` does, must not cost the user the plan.
    with suppress(OSError):
        print(text, end="", file=sys.stderr if err else sys.stdout, flush=True)


def print_json(content: Mapping[str, object]) -> None:
    write(json.dumps(content, indent=2, default=datetime.isoformat) + "\n")


def amount(cost: float) -> str:
    digits = 0 if abs(cost) >= 10_000 else 2
    return f"{cost:,.{digits}f}".removesuffix(".00")


def percent(fraction: float) -> str:
    """Rounds a gap up, since it is a promise."""
    return "under 0.1%" if 0 < fraction < 0.001 else f"{math.ceil(round(1000 * fraction, 6)) / 10:.1f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
