"""Plans a plant again, and changes the old plan only where that pays."""

from collections.abc import Collection
from dataclasses import replace

from scheduler.planning.first_compile import compiling_aside
from scheduler.planning.history.assumed_progress import followed, restarts, with_restarts
from scheduler.planning.history.freezing import freeze
from scheduler.planning.history.old_plan import clock_shift, old_plan
from scheduler.planning.history.pins import with_carried_pins, without_lapsed_pins
from scheduler.planning.results.plan import Plan
from scheduler.planning.results.revision import revision_of
from scheduler.planning.verdict import checked
from scheduler.plant.consistency import InconsistentPlant, require_consistent
from scheduler.plant.inconsistency import Inconsistency
from scheduler.plant.model import Plant
from scheduler.plant.refusal import refuse_rescheduling
from scheduler.runtime.options import Options
from scheduler.runtime.run import cluster_for
from scheduler.runtime.watch import Watch
from scheduler.solve import resolve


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
    watch = watch or Watch()
    with compiling_aside(watch):
        assumed = plant if reported is None else followed(plant, previous.plant, previous.schedule, reported)
    return _replan(previous, plant, *without_lapsed_pins(assumed, previous.plant.pins), options, watch, frozen_for)


def replan(previous: Plan, plant: Plant, options: Options, watch: Watch | None = None, frozen_for: float = 0) -> Plan:
    """Plan a plant that holds all its progress. Steps planned to start in the next `frozen_for` seconds are kept."""
    require_consistent(plant)
    if plant.clock.dated != previous.plant.clock.dated:
        message = "only one of this plant and the previous run has dates. Give both a start, or plan afresh."
        raise InconsistentPlant([Inconsistency("settings", None, "start", message)])
    pinned, unpinned = with_carried_pins(plant, previous.plant, clock_shift(previous.plant, plant))
    return _replan(previous, plant, pinned, unpinned, options, watch or Watch(), frozen_for)


def _replan(
    previous: Plan,
    given: Plant,
    plant: Plant,
    unpinned: tuple[str, ...],
    options: Options,
    watch: Watch,
    frozen_for: float,
) -> Plan:
    """`plant` is the `given` one with what the previous plan adds to it."""
    require_consistent(plant)
    if options.method == "milp":
        refuse_rescheduling()
    old = old_plan(previous, plant)
    plant = with_restarts(plant, previous.plant, clock_shift(previous.plant, plant))
    frozen, released = freeze(plant, old.schedule, plant.settings.now + frozen_for) if frozen_for else ((), ())
    with cluster_for(options, watch) as cluster, compiling_aside(watch):
        solution = resolve(plant, old, frozen, options, watch, cluster)
        plan = checked(plant, solution, options, watch)
    held = {op[:2] for op in frozen}
    schedule = tuple(op._replace(status="frozen") if op[:2] in held else op for op in plan.schedule)
    revision = revision_of(plant, old.schedule, schedule, previous.cost, solution.move_cost)
    revision = replace(revision, released=released, restarted=restarts(plant, given), unpinned=unpinned)
    return replace(plan, schedule=schedule, revision=revision)
