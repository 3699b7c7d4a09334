"""From the solver's solution to a plan, by way of the checker."""

from dataclasses import replace

from scheduler.planning.results.facts import FALLBACK
from scheduler.planning.results.plan import Plan
from scheduler.plant.checker import Violation, violations
from scheduler.plant.cost import cost_of
from scheduler.plant.model import Plant
from scheduler.plant.schedule import Schedule
from scheduler.runtime.options import Options
from scheduler.runtime.watch import Watch, elapsed
from scheduler.solve import Solution, evaluate, require_true

# The search may fail to keep these. To break any other would be a bug.
HARD_TO_KEEP = {"need", "deadline", "max_wait", "work", "pause", "long_pause", "changeover", "pin"}
PUSHED = {"deadline", "max_wait"}  # broken by starting too late


def checked(plant: Plant, solution: Solution, options: Options, watch: Watch) -> Plan:
    schedule, impossible = solution.schedule, solution.impossible
    bound: float | None = solution.bound
    if broken := violations(plant, schedule):
        if not any(op.status == "planned" for op in schedule):
            impossible = ("Every step is already done or running.",)
        elif unexpected := [violation for violation in broken if violation.rule not in HARD_TO_KEEP]:
            raise AssertionError(f"The search broke a rule that it should always keep: {unexpected[0]}")
        bound, broken = None, _naming_pins(plant, schedule, broken) if plant.live_pins else broken
    elif not plant.can_fail:
        require_true(solution.bound, cost := cost_of(plant, schedule).total, "the solver")
        bound = min(solution.bound, cost)  # they can differ by the arithmetic
    return Plan(
        plant,
        schedule,
        solution.dispatch,
        bound,
        violations=tuple(broken),
        impossible=impossible if broken else (),
        odds=solution.odds,
        prices=solution.prices,
        convergence=solution.samples,
        seconds=elapsed(watch),
        seed=options.seed,
        method=FALLBACK if solution.stand_in else options.method,
        decomposition=solution.decomposition,
        stopped_by=solution.stopped_by,
    )


def _naming_pins(plant: Plant, schedule: Schedule, broken: list[Violation]) -> list[Violation]:
    """With the other side of each clash: the pin that a step waits for, or the order that is in a pin's way."""
    waits, named = evaluate(plant, schedule).waits, []
    for violation in broken:
        chain, wait = [], waits.get((violation.order, violation.step))
        while wait and wait.behind and wait.behind not in chain:
            chain.append(wait.behind)
            wait = waits[wait.behind]
        others = [key for key in chain if key in plant.live_pins] or [key for key in chain if key[0] != violation.order]
        if others and (violation.rule == "pin" or (violation.rule in PUSHED and others[0] in plant.live_pins)):
            pinned = ", which is pinned" * (others[0] in plant.live_pins)
            behind = f": it waits for order {others[0][0]}, step {others[0][1]}{pinned}"
            violation = replace(violation, problem=violation.problem + behind)
        named.append(violation)
    return named
