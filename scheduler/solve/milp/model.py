"""The rules of a schedule and its cost, as a Pyomo model. To add a rule, write a function and call it in `build`.

The facts hold seconds, and the model counts in `facts.unit`s of them.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from scheduler.plant.refusal import Refusal
from scheduler.solve.milp.calendars import keep_open_time
from scheduler.solve.milp.facts import Facts
from scheduler.solve.milp.needs import beyond_the_model, keep_needs
from scheduler.solve.milp.sequences import one_job_at_a_time
from scheduler.solve.milp.writing import chosen, rules
from scheduler.solve.model.problem import NEVER, staffed
from scheduler.solve.model.rules import Bound, Rule, rules_of

WHOLE_MODEL = Bound(
    "the whole MILP",
    "none",
    models={
        *(Rule.CALENDARS, Rule.PAUSE_LIMITS, Rule.MIN_WAITS, Rule.MAX_WAITS, Rule.CHANGEOVERS),
        *(Rule.DEADLINES, Rule.TIME_WINDOWS, Rule.EARLINESS, Rule.NEEDS),
    },
    ignores=set(),
    stands_down=frozenset({Rule.ARCS, Rule.FAILURES, Rule.STAFFED_HOURS}),
)


def build(facts: Facts, breathe: Callable[[], None] = lambda: None) -> Any:
    """`breathe` is called now and then, and may raise to end the work."""
    if staffed(facts.problem) and (obstacle := beyond_the_model(facts.problem)):
        raise Refusal(f"The whole MILP cannot express this plant's {obstacle}. Plan with the default method.")
    if missing := rules_of(facts.problem) - WHOLE_MODEL.models:
        names = " and ".join(sorted(rule.name.lower().replace("_", " ") for rule in missing))
        raise Refusal(f"The whole MILP cannot express this plant's {names}. Plan with the default method.")
    m = pyo.ConcreteModel("schedule")
    _run_each_step_once(m, facts)
    keep_open_time(m, facts, breathe)
    _keep_steps_in_order(m, facts)
    changeovers = one_job_at_a_time(m, facts, breathe)
    if staffed(facts.problem):
        keep_needs(m, facts, breathe)
    routing = pyo.quicksum(way.cost * m.runs_on[way.key] for step in facts.steps for way in step.ways if way.cost)
    m.cost = pyo.Objective(
        expr=facts.problem.sunk_cost + _due_dates(m, facts) + _makespan(m, facts) + routing + changeovers
    )
    return m


def _run_each_step_once(m: Any, facts: Facts) -> None:
    """The bounds on the times hold the releases, `now`, the deadlines and the steps' own time windows."""
    windows = {step.name: (step.earliest / facts.unit, step.latest / facts.unit) for step in facts.steps}
    m.start = pyo.Var(list(windows), bounds=windows)
    m.finish = pyo.Var(list(windows), bounds=windows)
    m.runs_on = pyo.Var([way.key for step in facts.steps for way in step.ways], domain=pyo.Binary)
    once = rules(m, "once")
    for step in facts.steps:
        once[step.name] = pyo.quicksum(m.runs_on[way.key] for way in step.ways) == 1
    for step, last_start in zip(facts.steps, facts.problem.operations["last_start"].tolist(), strict=True):
        m.start[step.name].setub(min(last_start, step.latest) / facts.unit)


def _keep_steps_in_order(m: Any, facts: Facts) -> None:
    min_wait, max_wait = rules(m, "min_wait"), rules(m, "max_wait")
    for step, following in pairwise(facts.steps):
        if step.order == following.order:
            wait = m.start[following.name] - m.finish[step.name]
            min_wait[step.name] = wait >= chosen(m, facts, step, lambda way: way.min_wait)
            if any(way.max_wait < NEVER for way in step.ways):
                max_wait[step.name] = wait <= chosen(m, facts, step, lambda way: min(way.max_wait, facts.horizon))


def _due_dates(m: Any, facts: Facts) -> Any:
    """Returns the cost of lateness and earliness."""
    m.lateness = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    m.earliness = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    late, early, whole_second = rules(m, "late"), rules(m, "ahead"), rules(m, "whole_second")
    unit, costs = facts.unit, []
    orders = facts.problem.orders[["last", "due", "late_rate", "early_rate"]].tolist()
    for name, (last, due, late_rate, early_rate) in zip(facts.orders, orders, strict=True):
        finish = m.finish[facts.steps[last].name]
        if late_rate or early_rate:
            late[name] = m.lateness[name] >= finish - due / unit
            costs.append(late_rate * unit * m.lateness[name])
        if early_rate:
            early[name] = m.earliness[name] >= m.lateness[name] - finish + due / unit
            costs.append(early_rate * unit * m.earliness[name])
        if early_rate and due % 1:
            # An order ends on a whole second, so it cannot hit a due date that lies between two.
            whole_second[name] = m.lateness[name] >= (1 - due % 1) * (finish - math.floor(due) / unit)
    return pyo.quicksum(costs)


def _makespan(m: Any, facts: Facts) -> Any:
    """Returns its cost."""
    p, unit = facts.problem, facts.unit
    if not p.makespan_rate:
        return 0
    m.makespan = pyo.Var(bounds=(p.least_makespan / unit, None))
    all_done, load = rules(m, "all_done"), rules(m, "workload")
    for name, last in zip(facts.orders, p.orders["last"].tolist(), strict=True):
        all_done[name] = m.makespan >= m.finish[facts.steps[last].name]
    # The other rules imply this one, but their relaxation does not: it gives HiGHS its first useful bound.
    for machine in facts.machines:
        if machine.ways and not machine.unlimited:
            around = min(way.step.earliest for way in machine.ways) + min(way.step.tail for way in machine.ways)
            work = pyo.quicksum(way.work / unit * m.runs_on[way.key] for way in machine.ways)
            load[machine.name] = m.makespan >= around / unit + work
    return p.makespan_rate * unit * m.makespan
