"""Plans a plant again, and changes the old plan only where that pays."""

import math
from dataclasses import replace
from itertools import chain

import numpy as np

from scheduler.lagrange.cluster import Cluster
from scheduler.pacing.budget import Task
from scheduler.plant.checker import violations
from scheduler.plant.cost import cost_of, lateness
from scheduler.plant.model import Plant
from scheduler.plant.schedule import Schedule, order_ends
from scheduler.plant.slips import WORTH_IT, slips_between
from scheduler.runtime.options import Options
from scheduler.runtime.watch import Watch
from scheduler.solve.construct.old_plan import OldPlan
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.model.problem import Timetable
from scheduler.solve.schedule.causes import with_changeover_starts
from scheduler.solve.strategy.failures_revision import replan_for_failures
from scheduler.solve.strategy.frozen import OpenPart
from scheduler.solve.strategy.revision_search import RevisionSearch
from scheduler.solve.strategy.search import Search, first_incumbent
from scheduler.solve.strategy.session import Session, Solution

# Shares of the time.
PROVING = 0.4  # of one worker; half that if it is the only one
TIMETABLE = 0.2  # where steps can fail, before the dispatch list has its turn


def resolve(
    plant: Plant, old: OldPlan, frozen: Schedule, options: Options, watch: Watch, cluster: Cluster | None
) -> Solution:
    """The `frozen` steps keep their places. The bound holds whatever moves, and whatever is frozen."""
    session = Session(plant, options, watch, cluster)
    if not session.compiled.steps:
        return session.nothing_to_plan()
    part = OpenPart(session.compiled, old, frozen, options.move_cost)
    return replace(_revised(session, old, part), move_cost=part.move_cost)


def _revised(session: Session, old: OldPlan, part: OpenPart) -> Solution:
    plant, compiled = session.plant, session.compiled
    budget = session.budget.part(TIMETABLE) if plant.can_fail else session.budget
    revision = RevisionSearch(part.problem, budget)
    search = _search(session, old, part, revision)
    proof, firsts = search.incumbent, [part.whole(timetable) for timetable in revision.firsts]
    best = part.whole(session.polished(revision.incumbent.problem, revision.incumbent.best))
    if part.old.option.min() >= 0 and not violations(plant, compiled.schedule(part.old)):
        firsts[0] = with_changeover_starts(compiled.problem, part.old)
    if part.frozen.all():
        firsts, best = [firsts[0]], firsts[0]
    harmless = _harmless(session, old, firsts[0])
    if plant.can_fail:
        return replan_for_failures(session, old, part, [*firsts, best], harmless, math.isinf(proof.bound))
    costs = [cost_of(plant, compiled.schedule(timetable)).total for timetable in (firsts[0], best)]
    if harmless and part.moves(best) >= part.moves(firsts[0]) and costs[1] >= (1 - WORTH_IT) * costs[0]:
        best, costs[1] = firsts[0], costs[0]
    session.sample(proof.steering, proof.bound, math.inf if best.excess else costs[1])
    prices = compiled.named_prices(proof.prices)
    return session.conclude(best, proof.bound, prices=prices, decomposition=search.decomposition)


def _search(session: Session, old: OldPlan, part: OpenPart, revision: RevisionSearch) -> Search:
    """Improves `revision.incumbent`. Returns the ordinary search that has run beside it, for the bound."""
    p, approach, risky = session.compiled.problem, session.approach, session.plant.can_fail
    incumbent, budget = revision.incumbent, revision.incumbent.budget
    # Its slices are those of one worker only, while the whole budget counts everyone's.
    share = PROVING / session.workers if session.options.iterations else PROVING
    proof = first_incumbent(p, budget.part(share / (1 + (session.workers == 1))))
    proof.offer(Repairer(p).timed(part.whole(incumbent.best)))
    if approach.prices:
        proof.prices = proof.saved_prices = session.compiled.slot_prices(old.prices)
    search = Search(proof, approach._replace(workers=2))  # of two workers, the first sees to the bound before all else

    def share_prices() -> None:
        if prices := proof.prices:
            incumbent.prices = prices._replace(values=np.vstack([prices.values[p.machines["pool"]], prices.of_sets(p)]))

    def prove() -> Task:
        first = proof.best
        for _ in search.work(0) if not risky or incumbent.best.excess else ():
            proof.budget.note_slice()
            yield
            if proof.budget.spent() or proof.closed:
                break
        if len(p.changeovers) == 1 or incumbent.prices is None:  # job prices know nothing of changeovers
            share_prices()
        if proof.best is not first and not part.frozen.any():
            revision.consider(proof.best)

    def enough() -> bool:
        best = incumbent.best
        closed = not best.excess and best.cost + best.disruption <= proof.bound + 1e-9 * max(1.0, best.cost)
        stalled = incumbent.stalled(session.patience) or (math.isinf(proof.bound) and budget.now() > session.patience)
        session.stopped_by = "gap" if closed else "stall" if stalled else "limit"
        return closed or stalled

    share_prices()
    tasks = [revision.task(approach, worker) for worker in range(session.workers)]
    tasks = [prove()] if part.frozen.all() else [chain(prove(), tasks[0]), *tasks[1:]]
    session.run(tasks, budget, None if risky else lambda: (proof.steering, proof.bound, incumbent.ceiling), enough)
    return search


def _harmless(session: Session, old: OldPlan, timetable: Timetable) -> bool:
    """Whether it keeps every rule, delays no order that minds, and has every new order on time."""
    plant, schedule, old_ends = session.plant, session.compiled.schedule(timetable), order_ends(old.schedule)
    new_ends = {name: end for name, end in order_ends(schedule).items() if name not in old_ends}
    if timetable.excess or any(lateness(plant.active_orders[name], end) for name, end in new_ends.items()):
        return False
    # An order whose last step has begun is as late as it is, whatever is planned.
    waiting = set(session.compiled.orders)
    return not any(slip.order in waiting for slip in slips_between(plant, old.schedule, schedule))
