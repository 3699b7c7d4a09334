"""The chart's lanes for people and tools: one for each person or tool, or a load graph where they are many."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from scheduler.planning.results.facts import PlanFacts
from scheduler.plant.calendars import OpenTime
from scheduler.plant.schedule import wasted_operations
from scheduler.plant.staffing import Stint, assign
from scheduler.plant.supply import TRIFLE, Levels, Supply
from scheduler.report import words
from scheduler.report.lanes import Band, Block, Lane, Seat

MOST_STACKED = 6  # lanes for one crew or tool; a larger one gets a load graph
MOST_IN_OVERVIEW = 40  # lanes of people, and of tools, in a chart that cannot scroll
BAND_LANES = 3
PEOPLE, TOOLS = "People", "Tools"


class ResourceLanes:
    def __init__(self, plan: PlanFacts, supply: Supply, horizon: float) -> None:
        plant, self._horizon = plan.plant, horizon
        self.levels = supply.levels if plant.needs else {}
        self.stints: dict[str, list[Stint]] = {name: [] for name in self.levels}
        for stint in plan.stints:
            self.stints[stint.crew].append(stint)
        self._failed_until = {op[:2]: op.end for op in wasted_operations(plant)} if plant.needs else {}
        self._times: dict[int, OpenTime] = {}
        self.sizes = {name: self._peak(levels) for name, levels in self.levels.items()}
        self.kinds = {name: TOOLS if name in plant.tool_named else PEOPLE for name in self.levels}
        self.lanes: list[Lane] = []
        self.overview: list[Lane] = []
        for kind in (PEOPLE, TOOLS):
            names = [name for name in self.levels if self.kinds[name] == kind]
            lanes = [lane for name in names for lane in self._lanes(name)]
            self.lanes += lanes
            if len(lanes) > MOST_IN_OVERVIEW:
                stints = (stint for name in names for stint in self.stints[name])
                lanes = self._band(f"All {kind.lower()}", supply.together(names), stints)
            self.overview += lanes

    def _peak(self, levels: Levels) -> float:
        return max((amount for _, _, amount in self._blocks(levels)), default=0)

    def _blocks(self, levels: Levels) -> list[Block]:
        blocks = levels.blocks()
        return [(start, min(end, self._horizon), size) for start, end, size in blocks if size and start < self._horizon]

    def _lanes(self, name: str) -> list[Lane]:
        levels, stints, count = self.levels[name], self.stints[name], math.ceil(self.sizes[name] - TRIFLE)
        if count > MOST_STACKED:
            return self._band(name, levels, stints)
        if count <= 1:
            if id(levels) not in self._times:  # Those who work the same hours share them in the page's data too.
                self._times[id(levels)] = _present(levels)
            time = self._times[id(levels)]
            return [Lane("", name, self.kinds[name], [], time, resource=name, seats=self._seats(stints))]
        # The members of a team have no names, so its work is matched once more: to numbered places in it.
        places = {
            f"{name} {index + 1}": Levels(levels.instants, [min(1, max(0, size - index)) for size in levels.amounts])
            for index in range(count)
        }
        wanted = {
            stint.use._replace(amount=stint.amount, start=stint.start, end=stint.end): stint.use for stint in stints
        }
        placed: dict[str, list[Stint]] = defaultdict(list)
        for part in assign(list(wanted), {use.need: tuple(places) for use in wanted}, places, {}):
            placed[part.crew].append(part._replace(crew=name, use=wanted[part.use]))
        return [
            Lane("", label, name, [], _present(own), resource=name, seats=self._seats(placed[label]))
            for label, own in places.items()
        ]

    def _seats(self, stints: Sequence[Stint]) -> tuple[Seat, ...]:
        seats: list[Seat] = []
        beside: list[Seat] = []
        for stint in stints:
            beside = sorted((seat for seat in beside if seat.stint.end > stint.start), key=lambda seat: seat.top)
            top = 0.0
            for seat in beside:
                if seat.top < top + stint.amount - TRIFLE:
                    top = max(top, seat.top + seat.stint.amount)
            wasted = stint.use.in_hand and stint.end <= self._failed_until.get(stint.use[:2], -math.inf)
            seats.append(Seat(stint, max(0, min(top, 1 - stint.amount)), wasted))
            beside.append(seats[-1])
        return tuple(seats)

    def _band(self, name: str, levels: Levels, stints: Iterable[Stint]) -> list[Lane]:
        used = self._blocks(Levels.of((stint.start, stint.end, stint.amount) for stint in stints))
        there, peak, time = self._blocks(levels), self._peak(levels), _present(levels)
        step = (peak or 1) / BAND_LANES
        labels = [name, f"0 to {words.number(peak)} in use", *[""] * (BAND_LANES - 2)]
        return [
            Lane("", label, name, [], time, resource=name, band=Band(used, there, rung * step, (rung + 1) * step))
            for label, rung in zip(labels, reversed(range(BAND_LANES)), strict=True)
        ]


def _present(levels: Levels) -> OpenTime:
    return OpenTime(levels.reaching(2 * TRIFLE))
