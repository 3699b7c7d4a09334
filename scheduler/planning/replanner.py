"""Plans a plant again, and changes the old plan only where that pays."""

import math
from collections.abc import Collection
from dataclasses import replace
from itertools import chain

from scheduler.pacing.budget import Budget, Task
from scheduler.planning.baseline import Baseline
from scheduler.planning.dispatch import dispatch_list
from scheduler.planning.freezing import freeze
from scheduler.planning.leeway import Leeway
from scheduler.planning.options import Options
from scheduler.planning.past import followed, restarts, with_restarts
from scheduler.planning.planner import nothing_to_plan
from scheduler.planning.result import Plan
from scheduler.planning.revision import WORTH_IT, revision_of, slips_between
from scheduler.planning.risk_replanning import replan_for_failures
from scheduler.planning.running import cluster_for
from scheduler.planning.session import Session
from scheduler.planning.verdict import capacity_prices, checked
from scheduler.planning.warming import compiling_aside
from scheduler.planning.watch import Watch
from scheduler.plant.checker import violations
from scheduler.plant.consistency import Inconsistency, InconsistentPlant, require_consistent
from scheduler.plant.cost import cost_of, lateness
from scheduler.plant.model import Plant
from scheduler.plant.schedule import order_ends
from scheduler.solve.annealer import Annealer
from scheduler.solve.hub import Hub
from scheduler.solve.milp.refusal import refuse_rescheduling
from scheduler.solve.problem import Timetable
from scheduler.solve.repair import Repairer
from scheduler.solve.revising import Reviser, proving
from scheduler.solve.search import open_hub
from scheduler.solve.tidying import tidy

# Shares of the time.
PROVING = 0.4  # of one worker; half that if it is the only one
TIMETABLE = 0.2  # where steps can fail, before the dispatch list has its turn


def reschedule(
    previous: Plan,
    plant: Plant,
    reported: Collection[str] | None,
    options: Options,
    watch: Watch | None = None,
    frozen_for: float = 0,
) -> Plan:
    """`plant` is the old one with the news and a later `now`. The floor is taken to have followed the old schedule,
    except for the `reported` orders; with None, only the plant's own progress counts."""
    assumed = plant if reported is None else followed(plant, previous.plant, previous.schedule, reported)
    plan = replan(previous, assumed, options, watch, frozen_for)
    assert plan.revision is not None
    return replace(plan, revision=replace(plan.revision, restarted=restarts(plan.plant, plant)))


def replan(previous: Plan, plant: Plant, options: Options, watch: Watch | None = None, frozen_for: float = 0) -> Plan:
    """Plan a plant that holds all its progress. Steps planned to start in the next `frozen_for` seconds are kept."""
    require_consistent(plant)
    if options.method == "milp":
        refuse_rescheduling()
    if plant.clock.dated != previous.plant.clock.dated:
        message = "only one of this plant and the previous run has dates. Give both a start, or plan afresh."
        raise InconsistentPlant([Inconsistency("settings", None, "start", message)])
    baseline, given, watch = Baseline.of(previous, plant), plant, watch or Watch()
    plant = with_restarts(plant, previous.plant, baseline.shift)
    with cluster_for(options, watch) as cluster, compiling_aside(watch):
        session = Session(plant, options, watch, cluster)
        compiled, until = session.compiled, plant.settings.now + frozen_for
        frozen, released = freeze(plant, compiled.settled, baseline.schedule, until) if frozen_for else ((), ())
        if compiled.steps:
            leeway = Leeway(plant, compiled, baseline, frozen, options.move_cost)
            plan, move_cost = _revised(session, baseline, leeway), leeway.move_cost
        else:
            plan, move_cost = nothing_to_plan(session), options.move_cost or 0.0
    held = {op[:2] for op in frozen}
    schedule = tuple(op._replace(status="frozen") if op[:2] in held else op for op in plan.schedule)
    revision = revision_of(plant, baseline.schedule, schedule, previous.cost, move_cost)
    revision = replace(revision, released=released, restarted=restarts(plant, given))
    return replace(plan, schedule=schedule, revision=revision)


def _revised(session: Session, baseline: Baseline, leeway: Leeway) -> Plan:
    plant, compiled, risky = session.plant, session.compiled, session.plant.can_fail
    budget = session.budget.part(TIMETABLE) if risky else session.budget
    reviser = Reviser(leeway.problem, budget)
    proof = _search(session, baseline, leeway, reviser, budget)
    timer, p = Annealer(reviser.hub.problem, 0), reviser.hub.problem
    firsts = [leeway.whole(timer.final(timetable)) for timetable in reviser.firsts]
    best = leeway.whole(tidy(p, reviser.hub.best, session.options.polish))
    if leeway.old.option.min() >= 0 and not violations(plant, compiled.schedule(leeway.old)):
        firsts[0] = leeway.old
    if leeway.frozen.all():
        firsts, best = [leeway.old], leeway.old
    modest = firsts[0] if _harmless(session, baseline, firsts[0]) else None
    if risky:
        return replan_for_failures(
            session, baseline, leeway, [*firsts, best], modest is not None, math.isinf(proof.bound)
        )
    if modest is not None and leeway.moves(best) >= leeway.moves(modest):
        costs = [cost_of(plant, compiled.schedule(timetable)).total for timetable in (modest, best)]
        best = best if costs[1] < (1 - WORTH_IT) * costs[0] else modest
    findings = checked(plant, compiled, best, proof.bound)
    cost = math.inf if best.excess else cost_of(plant, findings["schedule"]).total
    session.sample(proof.steering, min(proof.bound, cost), cost)
    return session.conclude(
        **findings,
        dispatch=dispatch_list(findings["schedule"]),
        prices=capacity_prices(plant, compiled, proof.prices),
        decomposition=proof.proven_by,
    )


def _search(session: Session, baseline: Baseline, leeway: Leeway, reviser: Reviser, budget: Budget) -> Hub:
    """Improves `reviser.hub`. Returns the hub with the bound, which holds whatever moves and whatever is frozen."""
    p, options, hub, risky = session.compiled.problem, session.options, reviser.hub, session.plant.can_fail
    approach = session.approach
    # Its slices are those of one worker only, while the whole budget counts everyone's.
    share = PROVING / session.workers if options.iterations else PROVING
    proof = open_hub(p, budget.part(share / (1 + (session.workers == 1))))
    proof.offer(Repairer(p).timed(*leeway.whole(hub.best)[:3]))
    if approach.prices:
        proof.prices = proof.saved_prices = baseline.slot_prices(session.compiled)

    def share_prices() -> None:
        hub.prices = proof.prices and proof.prices._replace(values=proof.prices.values[p.machines["pool"]])

    def prove() -> Task:
        first = proof.best
        if not risky or hub.best.excess:
            yield from proving(proof, approach)
        if len(p.changeovers) == 1 or hub.prices is None:  # the coordinator's prices know nothing of changeovers
            share_prices()
        if proof.best is not first and not leeway.frozen.any():
            reviser.consider(proof.best)

    def enough() -> bool:
        best = hub.best
        closed = not best.excess and best.cost + best.trouble <= proof.bound + 1e-9 * max(1.0, best.cost)
        stalled = budget.now() - hub.improved_at > session.patience
        session.stopped_by = "gap" if closed else "stall" if stalled else "limit"
        return closed or stalled

    share_prices()
    tasks = [reviser.task(approach, worker) for worker in range(session.workers)]
    tasks = [prove()] if leeway.frozen.all() else [chain(prove(), tasks[0]), *tasks[1:]]
    session.run(tasks, budget, None if risky else lambda: (proof.steering, proof.bound, hub.ceiling), enough)
    return proof


def _harmless(session: Session, baseline: Baseline, timetable: Timetable) -> bool:
    """Whether it keeps every rule, delays no order that minds, and has every new order on time."""
    plant, schedule, old_ends = session.plant, session.compiled.schedule(timetable), order_ends(baseline.schedule)
    new_ends = {name: end for name, end in order_ends(schedule).items() if name not in old_ends}
    if timetable.excess or any(lateness(plant.active_orders[name], end) for name, end in new_ends.items()):
        return False
    # An order whose last step has begun is as late as it is, whatever is planned.
    waiting = {order for order, _ in session.compiled.steps}
    return not any(slip.order in waiting for slip in slips_between(plant, baseline.schedule, schedule))
