"""Compiles the unit kernels ahead of a search."""

import time

import numpy as np

from scheduler.pacing.budget import Budget
from scheduler.plant.model import Changeover, Machine, Order, Plant, Routing
from scheduler.solve.compile import compile_plant
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import NEVER, Timetable
from scheduler.solve.relax.units.ascent import Ascent
from scheduler.solve.relax.units.columns import Catalogue
from scheduler.solve.relax.units.demands import costed
from scheduler.solve.relax.units.set_partitioning import new_cover, wedelin_passes
from scheduler.solve.relax.units.stage_bounds import StageBounds


def precompile() -> None:
    """Call every kernel of this package once."""
    plant = Plant(
        orders=tuple(Order(name=name, product=name, due=0) for name in "ABC"),
        routings=tuple(Routing(product=name, step=1, machine="M", duration=60) for name in "ABC"),
        machines=(Machine(name="M"),),
        changeovers=(Changeover(source="*", target="*", duration=60),),
    )
    p, everything = compile_plant(plant).problem, np.arange(3)
    incumbent = Incumbent(
        p, Budget(time.monotonic, 0), Timetable(everything, everything, everything, everything, 0.0, NEVER)
    )
    StageBounds(incumbent, [everything])
    ascent = Ascent(incumbent, costed(p, everything, 3600, NEVER, True), 0, 1.0)
    # With such prizes a path gains by going round in circles, so only labelling can settle the proof.
    sum(ascent.split.proving(ascent.split.prices(np.full(3, 0.5)), NEVER))
    catalogue = Catalogue(p, ascent.split, 10)
    sum(catalogue.fill(2.0))
    cover = new_cover(catalogue.columns, 3, 1)
    assert cover is not None
    wedelin_passes(cover, np.arange(4)[None], 1.0, np.ones(1))
