"""Fits one more order into a plan, in two ways."""

import math
from typing import NamedTuple

from scheduler.pacing.budget import Budget
from scheduler.plant.model import Plant
from scheduler.plant.odds import OrderOdds
from scheduler.plant.schedule import Schedule
from scheduler.plant.slips import Slip, slips_between
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.insertion import Inserter
from scheduler.solve.construct.old_plan import OldPlan, anchored
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.improve.local_search import LocalSearch
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import Problem, Timetable
from scheduler.solve.stochastic.list_fitting import ListFitter
from scheduler.solve.stochastic.lists import carried_list
from scheduler.solve.stochastic.odds import odds_of
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.strategy.revision_search import usual_heat

POLISH_SLICES, ODDS_SLICES = 25, 15


class Insertion(NamedTuple):
    gentle: Schedule  # with the order as early as makes no other late, or later
    earliest: int  # its end if it goes before all else
    slips: tuple[Slip, ...]  # what that does to the others
    odds: tuple[OrderOdds, ...]  # the order's, in each of the two ways; none where nothing can fail


def insert_order(plant: Plant, old: OldPlan, name: str, seed: int) -> Insertion:
    """`plant` holds the order, and `old` does not."""
    compiled = compile_plant(plant)
    p = anchored(compiled.problem, compiled.timetable(old.planned), None)
    index, inserter, repairer = compiled.orders.index(name), Inserter(p), Repairer(p)
    fitting, last = inserter.without_delay(inserter.behind, index), p.orders["last"][index]
    gentle, urgent = (repairer.timed(one.timetable) for one in (fitting, inserter.first(fitting, index)))
    slips: tuple[Slip, ...] = ()
    if urgent.end[last] < gentle.end[last]:
        found = (
            slips_between(plant, old.schedule, compiled.schedule(one)) for one in (_eased(p, urgent, index), urgent)
        )
        slips = next(filter(None, found), ())
    else:
        urgent = gentle
    odds = []
    if plant.can_fail:
        shop = Shop(plant)
        fitter = ListFitter(shop, compiled.problem, gentle, 1)
        for timetable in (gentle, urgent):
            lines = fitter.follow(carried_list(shop, compiled.problem, old, timetable), timetable).lines
            odds.append(odds_of(shop, lines, seed, ODDS_SLICES).orders[name])
    return Insertion(compiled.schedule(gentle), int(urgent.end[last]), slips, tuple(odds))


def _eased(p: Problem, urgent: Timetable, index: int) -> Timetable:
    """With the others rearranged around the order, as rescheduling would do."""
    p = p._replace(orders=p.orders.copy())
    p.orders["deadline"][index] = urgent.end[p.orders["last"][index]]
    incumbent = Incumbent(p, Budget(float, math.inf, POLISH_SLICES), urgent)
    heat = usual_heat(p, incumbent.budget.total / 2)
    for _ in LocalSearch(incumbent, Repairer(p), 0).sequences(urgent, incumbent.budget.total, heat, heat / 10):
        incumbent.budget.note_slice()
    return incumbent.best
