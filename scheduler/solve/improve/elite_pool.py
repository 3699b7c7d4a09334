"""The best timetables so far that differ from each other."""

import threading

import numpy as np

from scheduler.solve.model.problem import Timetable

SIZE = 12


class ElitePool:
    """`members` stand best first. The workers share one."""

    def __init__(self) -> None:
        self.members: list[Timetable] = []
        self._lock = threading.Lock()

    def add(self, timetable: Timetable, spacing: float) -> bool:
        """Of timetables whose starts lie within `spacing` seconds on average, only the best stays. True if none did."""
        with self._lock:
            near = [np.abs(member.start - timetable.start).mean() <= spacing for member in self.members]
            rivals = [member for member, close in zip(self.members, near, strict=True) if close]
            if not rivals or timetable.rank < rivals[0].rank:
                others = [member for member, close in zip(self.members, near, strict=True) if not close]
                self.members = sorted([*others, timetable], key=lambda member: member.rank)[:SIZE]
        return not rivals
