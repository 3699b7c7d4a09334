import numpy as np

from scheduler.solve.improve.elite_pool import ElitePool
from scheduler.solve.model.problem import Timetable


def test_the_elite_keeps_the_better_of_two_that_are_alike():
    elite = ElitePool()
    for start, cost in [(0, 5.0), (1, 4.0), (50, 9.0), (2, 6.0)]:
        elite.add(Timetable(np.zeros(1), np.zeros(1), np.array([start]), np.zeros(1), cost, 0), spacing=10)
    assert [member.cost for member in elite.members] == [4, 9]
