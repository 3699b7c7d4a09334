"""Which orders had the people or the tool that a step waited for."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate

from scheduler.plant.model import Plant
from scheduler.plant.staffing import Stint


class Holders:
    def __init__(self, plant: Plant, stints: Sequence[Stint]) -> None:
        """`stints` are in time order."""
        self._plant, self._stints = plant, stints
        self._by_need: dict[str, tuple[list[Stint], list[int]]] = {}

    def between(self, need: str, start: float, end: float) -> list[str]:
        """By when they last took it. People count whatever they did, since any work keeps them from this need."""
        if need not in self._by_need:
            crews = set(self._plant.serving.get(need, ()))
            stints = [stint for stint in self._stints if stint.crew in crews]
            self._by_need[need] = stints, list(accumulate((stint.end for stint in stints), max))
        stints, reach = self._by_need[need]
        near = stints[bisect_right(reach, start) : bisect_left(stints, end, key=lambda stint: stint.start)]
        return list(dict.fromkeys(stint.use.order for stint in reversed(near) if stint.end > start))[::-1]
