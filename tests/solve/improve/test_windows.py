import numpy as np

from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.improve import window_search as stretches
from scheduler.solve.improve.window import cut_window, with_all_before
from scheduler.solve.improve.window_search import Draft, WindowSearch
from tests.solve.running import in_turns, incumbent_for


def test_a_window_put_back_leaves_the_timetable_as_it_was():
    p = compile_plant(pharma_plant(Recipe(30))).problem
    whole = incumbent_for(p).best
    fixed = with_all_before(p, whole, p.operations["order"] == np.argsort(whole.end[p.orders["last"]])[8])
    window = cut_window(p, whole, fixed, ~fixed)
    part = Repairer(window.problem).timed(window.take(whole))
    assert 0 < len(part.start) == (~fixed).sum() < len(whole.start)
    assert np.array_equal(part.start, whole.start[window.inside])


def test_two_workers_add_up_their_gains_in_one_draft(monkeypatch):
    monkeypatch.setattr(stretches, "MOST", 200)
    p = compile_plant(job_shop(Recipe(300, shifts=True, minutes=True, days=30))).problem
    costs = []
    for begins in ([0], [0.5], [0, 0.5]):
        incumbent = incumbent_for(p, 30)
        draft = Draft(incumbent)
        tasks = [WindowSearch(incumbent, Repairer(p), None, 0).sweep(draft, begin) for begin in begins]
        in_turns(incumbent, tasks)
        draft.offer(Repairer(p))
        costs.append(incumbent.best.cost)
    assert costs[2] < min(costs[:2]) < incumbent_for(p).best.cost


def test_a_window_is_dropped_if_another_worker_has_changed_it():
    incumbent = incumbent_for(p := compile_plant(job_shop(Recipe(20))).problem)
    draft, whole = Draft(incumbent), incumbent.best
    window = cut_window(p, whole, whole.start < 0, whole.start >= 0, closed=True)
    for delay in (1, 2):
        draft.put(window, whole._replace(start=whole.start + delay, end=whole.end + delay), whole)
    assert np.array_equal(draft.timetable.start, whole.start + 1)
