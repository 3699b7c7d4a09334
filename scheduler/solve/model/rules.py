"""Which rules a problem uses, and where each bound stands on them.

Rules that only change a number are not listed: overtime and shift dates become calendars, efficiency and cycles
become work, start_within becomes a release, and a pinned machine becomes a shorter list of options.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from scheduler.solve.model.problem import NEVER, Problem, staffed


class Rule(Enum):
    CALENDARS = auto()
    PAUSE_LIMITS = auto()
    MIN_WAITS = auto()
    MAX_WAITS = auto()
    CHANGEOVERS = auto()
    DEADLINES = auto()
    TIME_WINDOWS = auto()  # of single operations: pinned starts, and hold times that are already running
    ARCS = auto()
    EARLINESS = auto()
    FAILURES = auto()
    NEEDS = auto()  # people and tools
    STAFFED_HOURS = auto()  # work pauses while its machine is open, as its people are away


_SIGNS: dict[Rule, Callable[[Problem], object]] = {
    Rule.CALENDARS: lambda p: ~p.calendars["unbroken"] | (p.machines["closes"].min() < NEVER),
    Rule.PAUSE_LIMITS: lambda p: p.options["max_pause"] < NEVER,
    Rule.MIN_WAITS: lambda p: p.options["min_wait"],
    Rule.MAX_WAITS: lambda p: p.options["max_wait"] < NEVER,
    Rule.CHANGEOVERS: lambda p: len(p.changeovers) > 1,
    Rule.DEADLINES: lambda p: p.orders["deadline"] < NEVER,
    Rule.TIME_WINDOWS: lambda p: np.minimum(p.operations["last_start"], p.operations["last_end"]) < NEVER,
    Rule.ARCS: lambda p: len(p.arcs),
    Rule.EARLINESS: lambda p: p.has_earliness,
    Rule.FAILURES: lambda p: p.options["scrap"] + p.options["rework"],
    Rule.NEEDS: staffed,
    Rule.STAFFED_HOURS: lambda p: [
        p.options[name] != p.machines["calendar"][p.options["machine"]] for name in ("calendar", "changeover_calendar")
    ],
}


def uses(p: Problem, rule: Rule) -> bool:
    return bool(np.any(np.asarray(_SIGNS[rule](p))))


def rules_of(p: Problem) -> set[Rule]:
    return {rule for rule in Rule if uses(p, rule)}


class Bound(NamedTuple):
    """A way to prove a lower bound. It stands down for every rule that it does not list as modelled or ignored.

    It may ignore a rule that only forbids schedules or adds cost. One that allows new schedules would make it false.
    """

    name: str
    decomposition: str  # as summary.json reports it
    models: set[Rule]
    ignores: set[Rule]
    stands_down: frozenset[Rule] = frozenset()

    def holds_for(self, rules: set[Rule]) -> bool:
        return rules <= self.models | self.ignores
