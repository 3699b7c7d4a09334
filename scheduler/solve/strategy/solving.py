"""Plans a plant afresh."""

from pathlib import Path

from scheduler.lagrange.cluster import Cluster
from scheduler.plant.model import Plant
from scheduler.runtime.options import Options
from scheduler.runtime.watch import Watch
from scheduler.solve.strategy.failures import plan_for_failures
from scheduler.solve.strategy.session import Session, Solution


def solve(plant: Plant, options: Options, watch: Watch, cluster: Cluster | None) -> Solution:
    session = Session(plant, options, watch, cluster)
    if not session.compiled.steps:
        return session.nothing_to_plan()
    if options.method == "milp":
        from scheduler.solve.strategy.whole_model import plan_whole  # late: no other method needs Pyomo

        return plan_whole(session)
    if plant.can_fail:
        return plan_for_failures(session)
    search = session.search(session.budget)
    incumbent = search.incumbent
    incumbent.offer(timetable := session.polished(incumbent.problem, incumbent.best))
    session.sample(incumbent.steering, incumbent.bound, incumbent.ceiling)
    prices = session.compiled.named_prices(incumbent.prices)
    return session.conclude(timetable, incumbent.bound, prices=prices, decomposition=search.decomposition)


def export_model(plant: Plant, path: Path) -> str:
    """Write the whole MILP, and say how big it is. Raises Refusal or OSError."""
    from scheduler.solve.milp.export import export  # late: nothing else needs Pyomo

    return export(plant, path)
