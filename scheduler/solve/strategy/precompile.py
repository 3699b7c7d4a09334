"""Calls every kernel once on a tiny plant, so that all are compiled and cached before a run needs them."""

from collections.abc import Callable

import numpy as np

from scheduler.pacing.budget import Budget
from scheduler.plant.model import Crew, Need, Order, Plant, Routing
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.construct.rule_tuning import RuleSettings, RuleTuning
from scheduler.solve.improve.list_search import ListSearch
from scheduler.solve.improve.sequence_annealing import SequenceSearch
from scheduler.solve.model.problem import BLOCK, Problem, Timetable
from scheduler.solve.model.random_numbers import random_state
from scheduler.solve.model.scales import Scales
from scheduler.solve.relax.augmented.slot_model import make_slot_model
from scheduler.solve.relax.augmented.state import new_state, onto_slots
from scheduler.solve.relax.augmented.subproblem import book_all
from scheduler.solve.relax.augmented.sweeps import PROGRESS, sweep_on
from scheduler.solve.relax.jobs.decomposition import JobDecomposition
from scheduler.solve.relax.jobs.grid import make_grid
from scheduler.solve.relax.units.precompile import precompile as _units
from scheduler.solve.schedule.causes import causes_in, replayed
from scheduler.solve.schedule.decoder import new_decoding
from scheduler.solve.schedule.empty_floor import EmptyFloor
from scheduler.solve.stochastic.precompile import precompile as _floor
from scheduler.solve.strategy.search import first_incumbent


def _plant() -> Plant:
    orders = tuple(Order(name=name, product="part", due=600, earliness_weight=1) for name in "AB")
    routings = tuple(Routing(product="part", step=step, machine="M", duration=60) for step in (1, 2))
    return Plant(orders=orders, routings=routings)


def _problem() -> Problem:
    return compile_plant(_plant()).problem


def _timetables() -> None:
    p = _problem()
    incumbent = first_incumbent(p, Budget(float, 0))
    SequenceSearch(p, 0).start_from(incumbent.best)
    RuleTuning(incumbent, Repairer(p), RuleSettings.first(incumbent), 0)


def _lists() -> None:
    p, times = _problem(), np.arange(4)
    search = ListSearch(p, Repairer(p), True, 0)
    search.start_from(given := Timetable(p.operations["options_from"].astype(np.int64), times, times, times), False)
    search.run(0.0, 0)
    causes_in(p, given)
    replayed(p, given, times < 0, times)


def _people() -> None:
    plant = _plant().replace(crews=(Crew(name="setter"),), needs=(Need(need="setter"),))
    p, times = compile_plant(plant).problem, np.arange(4)
    p = p._replace(blocks=np.append(p.blocks, np.array([(-1, 0, 0, 1, 1)], BLOCK)))
    new_decoding(p)
    causes_in(p, Timetable(p.operations["options_from"].astype(np.int64), times, times, times))


def _prices() -> None:
    p = _problem()
    jobs = JobDecomposition(p, make_grid(p, 600), np.inf, EmptyFloor.of(p).makespan)
    jobs.prove(np.zeros(len(jobs.equations)))
    jobs.share(range(1))
    model = make_slot_model(p, 600, 60)
    anchor = onto_slots(p, model, None)
    state = new_state(p, Scales.of(p), model, anchor, random_state(0))
    book_all(p, model, state)
    sweep_on(p, model, state, anchor, np.arange(len(p.orders)), np.zeros(1, PROGRESS), 0)


# Two shares that take about equally long, for two processes.
COMPILE_SHARES: tuple[tuple[Callable[[], None], ...], ...] = ((_timetables, _lists), (_prices, _units, _floor, _people))
