"""People and tools, as a flow from job to job (Artigues, Michelon and Reusser 2003), for each Hall set."""

from collections.abc import Callable
from itertools import permutations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from scheduler.solve.milp.facts import Facts
from scheduler.solve.milp.writing import rules
from scheduler.solve.model.hall_sets import ALL_SETS, HallSets
from scheduler.solve.model.problem import NEVER, SETUP, TOOL, WORK, Problem


def beyond_the_model(p: Problem) -> str | None:
    """A flow holds a fixed number of people, each from a job's start to its end."""
    claims, there = p.claims, p.blocks[p.blocks["crew"] >= 0]
    first = np.unique(p.services["need"], return_index=True)[1]
    changing = p.claims["during"][p.options["claims"][p.options["same"] > 0]] <= TOOL
    facts = {
        "changeovers that need people or tools": len(p.changeovers) > 1
        and (np.any(claims["during"] == SETUP) or (np.any(claims["during"] == TOOL) and changing.any())),
        "shifts or absences of people or tools": np.any((there["start"] > p.now) | (there["end"] < NEVER)),
        "people at machines that close": not p.calendars["unbroken"][
            claims["calendar"][claims["during"] == WORK]
        ].all(),
        "running work that holds people or tools": len(there) < len(p.blocks),
        f"more than {ALL_SETS} skills that share people": np.bincount(p.services["roster"][first]).max() > ALL_SETS,
    }
    return next((name for name, holds in facts.items() if holds), None)


def keep_needs(m: Any, facts: Facts, breathe: Callable[[], None]) -> None:
    p, sets = facts.problem, HallSets.of(facts.problem)
    m.hands_over = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    m.handed = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    m.fresh = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    waits, only_then = rules(m, "waits_for_people"), rules(m, "handed_afterwards")
    taken, given, exist = rules(m, "need_met"), rules(m, "need_passed_on"), rules(m, "people_exist")
    for number, (asked, most) in enumerate(zip(sets.asked(p).T, sets.most(p).tolist(), strict=True)):
        amounts = (asked[p.options["claims"]] * (p.options["work"] > 0)).tolist()
        steps = [step for step in facts.steps if any(amounts[way.option] for way in step.ways)]
        for one, other in permutations(steps, 2):
            breathe()
            if (pair := (one.name, other.name)) not in waits:
                slack = max(0, one.latest - other.earliest) / facts.unit
                waits[pair] = m.start[other.name] >= m.finish[one.name] - slack * (1 - m.hands_over[pair])
            limit = max(amounts[way.option] for way in one.ways)
            only_then[(number, *pair)] = m.handed[(number, *pair)] <= limit * m.hands_over[pair]
        for step in steps:
            need = pyo.quicksum(amounts[way.option] * m.runs_on[way.key] for way in step.ways)
            others = [other.name for other in steps if other is not step]
            received = pyo.quicksum(m.handed[number, other, step.name] for other in others)
            taken[number, step.name] = m.fresh[number, step.name] + received == need
            given[number, step.name] = pyo.quicksum(m.handed[number, step.name, other] for other in others) <= need
        if steps:
            exist[number] = pyo.quicksum(m.fresh[number, step.name] for step in steps) <= most
