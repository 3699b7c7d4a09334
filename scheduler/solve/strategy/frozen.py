"""The part of a problem that may still be changed, once some steps are frozen."""

import numpy as np

from scheduler.plant.cost import cost_of
from scheduler.plant.schedule import Schedule
from scheduler.solve.compile import Compiled
from scheduler.solve.construct.old_plan import OldPlan, anchored, count_moves
from scheduler.solve.improve.window import Window, cut_window
from scheduler.solve.model.problem import Timetable


class OpenPart:
    """`problem` holds the steps that are not frozen. They come after the frozen ones on each machine."""

    def __init__(self, compiled: Compiled, old: OldPlan, frozen: Schedule, move_cost: float | None) -> None:
        plant, self.old = compiled.plant, compiled.timetable(old.planned)
        self.frozen = compiled.timetable(frozen).option >= 0
        whole = anchored(compiled.problem, self.old, move_cost)
        self.move_cost = whole.move_cost
        self._window = Window(whole, np.arange(len(self.frozen)), np.arange(0))
        if frozen and not self.frozen.all():
            window = cut_window(whole, self.old, self.frozen, ~self.frozen)
            finished = np.flatnonzero(self.frozen & (whole.operations["next"] < 0))
            names = {compiled.steps[number][0] for number in finished.tolist()}
            work, ends = cost_of(plant, (*compiled.settled, *frozen)), cost_of(plant, compiled.settled)
            dates = cost_of(plant, tuple(op for op in frozen if op.order in names))
            sunk = whole.sunk_cost + work.routing + work.changeovers - ends.routing - ends.changeovers
            makespan = int(self.old.end[finished].max(initial=whole.least_makespan))
            part = window.problem._replace(sunk_cost=sunk + dates.lateness + dates.earliness, least_makespan=makespan)
            self._window = window._replace(problem=part)
        self.problem = self._window.problem

    def whole(self, part: Timetable) -> Timetable:
        """With the frozen steps."""
        return self._window.put(part, self.old._replace(cost=part.cost, excess=part.excess))

    def moves(self, timetable: Timetable) -> int:
        return count_moves(self.old.option, self.old.start, timetable)

    def keeps_frozen(self, timetable: Timetable) -> bool:
        old = self.old
        return bool(np.all(((timetable.option == old.option) & (timetable.start == old.start))[self.frozen]))
