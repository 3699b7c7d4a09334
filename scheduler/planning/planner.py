"""Plans a plant."""

from scheduler.lagrange.coordinator import Steering
from scheduler.planning.dispatch import dispatch_list
from scheduler.planning.options import Options
from scheduler.planning.result import Plan
from scheduler.planning.risk import plan_for_failures
from scheduler.planning.running import cluster_for
from scheduler.planning.session import Session
from scheduler.planning.verdict import capacity_prices, checked
from scheduler.planning.warming import compiling_aside
from scheduler.planning.watch import Watch
from scheduler.plant.checker import violations
from scheduler.plant.consistency import require_consistent
from scheduler.plant.cost import cost_of
from scheduler.plant.model import Plant
from scheduler.solve.milp.refusal import require_certain, require_no_cluster
from scheduler.solve.tidying import tidy


def plan(plant: Plant, options: Options, watch: Watch | None = None) -> Plan:
    require_consistent(plant)
    if options.method == "milp":
        require_certain(plant)
        require_no_cluster(options.cluster)
    watch = watch or Watch()
    with cluster_for(options, watch) as cluster, compiling_aside(watch):
        session = Session(plant, options, watch, cluster)
        if not session.compiled.steps:
            return nothing_to_plan(session)
        if options.method == "milp":
            from scheduler.planning.whole import plan_whole  # late: no other method needs Pyomo

            return plan_whole(session)
        return plan_for_failures(session) if plant.can_fail else _plan_certain(session)


def _plan_certain(session: Session) -> Plan:
    plant, compiled = session.plant, session.compiled
    hub = session.search(session.budget)
    hub.offer(timetable := tidy(compiled.problem, hub.best, session.options.polish))
    findings = checked(plant, compiled, timetable, hub.bound)
    session.sample(hub.steering, hub.bound, hub.ceiling)
    return session.conclude(
        **findings,
        dispatch=dispatch_list(findings["schedule"]),
        prices=capacity_prices(plant, compiled, hub.prices),
        decomposition=hub.proven_by,
    )


def nothing_to_plan(session: Session) -> Plan:
    """Every step is done or running."""
    schedule = tuple(sorted(session.compiled.settled))
    cost, broken = cost_of(session.plant, schedule).total, tuple(violations(session.plant, schedule))
    session.sample(Steering(), cost, cost)
    session.stopped_by = "gap"
    return session.conclude(
        schedule=schedule,
        dispatch=(),
        lower_bound=None if broken else cost,
        violations=broken,
        impossible=("Every step is already done or running.",) if broken else (),
    )
