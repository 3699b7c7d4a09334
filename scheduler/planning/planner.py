"""Plans a plant."""

from scheduler.planning.first_compile import compiling_aside
from scheduler.planning.results.plan import Plan
from scheduler.planning.verdict import checked
from scheduler.plant.consistency import require_consistent
from scheduler.plant.model import Plant
from scheduler.plant.refusal import require_certain, require_no_cluster
from scheduler.runtime.options import Options
from scheduler.runtime.run import cluster_for
from scheduler.runtime.watch import Watch
from scheduler.solve import solve


def plan(plant: Plant, options: Options, watch: Watch | None = None) -> Plan:
    require_consistent(plant)
    if options.method == "milp":
        require_certain(plant)
        require_no_cluster(options.cluster)
    watch = watch or Watch()
    with cluster_for(options, watch) as cluster, compiling_aside(watch):
        return checked(plant, solve(plant, options, watch, cluster), options, watch)
