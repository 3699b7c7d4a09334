"""The planned steps for which there are too few people or tools, found by one sweep over time."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from scheduler.plant.matching import Matching
from scheduler.plant.model import NO_MACHINE, Plant
from scheduler.plant.supply import TRIFLE, Supply
from scheduler.plant.uses import Use
from scheduler.plant.waits import Key

MOST_NAMED = 3  # of the other steps, in one sentence


class Shortage(NamedTuple):
    use: Use
    instant: float
    there: float  # all who could serve the need at that instant
    others: tuple[Use, ...]  # what keeps them busy


def shortages(plant: Plant, uses: list[Use], supply: Supply) -> Iterator[Shortage]:
    """Work in hand is served first, and then whatever began first.

    A step that goes short is left out from then on. So it is named once, and the steps not named fit together.
    """
    now = plant.settings.now
    uses = _by_precedence([use for use in uses if use.end > now])
    starting: dict[float, list[int]] = defaultdict(list)
    ending: dict[float, list[int]] = defaultdict(list)
    for index, use in enumerate(uses):
        starting[max(now, use.start)].append(index)
        ending[use.end].append(index)
    # At these instants a step may lose what it has, so all are served anew.
    upheavals: set[float] = {now, *(instant for use in uses if use.in_hand for instant in (use.start, use.end))}
    for levels in {id(levels): levels for levels in supply.levels.values()}.values():
        upheavals.update(levels.instants)
    sweep = _Sweep(plant, uses, supply)
    for instant in sorted({*starting, *ending, *upheavals}):
        sweep.release(ending.get(instant, []))
        asking = starting.get(instant, [])
        if instant in upheavals:
            asking = sorted([*sweep.restart(instant), *asking])
        for index in asking:
            if shortage := sweep.serve(index, instant):
                yield shortage


def _by_precedence(uses: list[Use]) -> list[Use]:
    began: dict[Key, int] = {}
    for use in uses:
        began[use.order, use.step] = min(use.start, began.get((use.order, use.step), use.start))
    return sorted(uses, key=lambda use: (not use.in_hand, began[use.order, use.step], use.order, use.step))


class _Sweep:
    def __init__(self, plant: Plant, uses: list[Use], supply: Supply) -> None:
        self._serving, self._uses, self._levels = plant.serving, uses, supply.levels
        self._matching = Matching(self._serving, {})
        self._served: dict[int, float] = {}  # how much each use that is under way has got
        self._left_out: set[Key] = set()

    def restart(self, instant: float) -> list[int]:
        """Begin with nobody assigned, and return the uses that were under way."""
        under_way, self._served = list(self._served), {}
        self._matching = Matching(self._serving, {name: own.at(instant) for name, own in self._levels.items()})
        return under_way

    def release(self, indices: list[int]) -> None:
        for index in indices:
            if index in self._served:
                self._matching.release(self._uses[index].need, self._served.pop(index))

    def serve(self, index: int, instant: float) -> Shortage | None:
        use = self._uses[index]
        if (key := (use.order, use.step)) in self._left_out:
            return None
        self._served[index] = self._matching.serve(use.need, use.amount)
        if use.in_hand or self._served[index] >= use.amount - TRIFLE:
            return None
        rivals = set(self._matching.rivals(use.need))
        others = tuple(self._uses[i] for i in sorted(self._served) if i != index and self._uses[i].need in rivals)
        there = sum(self._levels[name].at(instant) for name in self._serving.get(use.need, ()))
        self._left_out.add(key)
        self.release([i for i in self._served if self._uses[i][:2] == key and not self._uses[i].in_hand])
        return Shortage(use, instant, there, others)


def in_words(plant: Plant, shortage: Shortage) -> str:
    """The rest of a sentence that begins with the order and step."""
    use, instant, there, others = shortage
    purpose = " for its changeover" if use.during == "changeover" else ""
    wish = f"needs {use.amount:g} of {use.need}{purpose} at {plant.clock.say_instant(instant)}"
    if there < TRIFLE:
        return f"{wish}, but there is none then"
    count = f"there {'is' if there <= 1 else 'are'} only {there:g}"
    holders = list(dict.fromkeys(_holder(other, use) for other in others))
    if len(holders) > MOST_NAMED:
        holders[MOST_NAMED:] = [f"{len(holders) - MOST_NAMED} more"]
    return f"{wish}, but {count}, in use for {' and '.join(holders)}" if holders else f"{wish}, but {count} then"


def _holder(other: Use, short: Use) -> str:
    if other[:2] == short[:2] and not other.in_hand:
        return f"its own need of {other.need}"
    place = "" if other.machine == NO_MACHINE else f" on {other.machine}"
    role = "" if other.need == short.need else f" (as {other.need})"
    return f"{'the changeover to ' * (other.during == 'changeover')}order {other.order}, step {other.step}{place}{role}"
