"""Ways to make a timetable. None suits every plant, so those that have done best are tried most, and varied."""

import math
from typing import Literal, NamedTuple

import numpy as np

from scheduler.solve.relax.augmented.search import AugmentedSettings

Maker = Literal["augmented", "orders", "rule"]
LIMITS = AugmentedSettings(*[math.inf] * len(AugmentedSettings()))._replace(
    warmth=1, decay=0.3, drift=0.6, fineness=16, reach=16, squeeze=0.2
)


class Mix(NamedTuple):
    """What the rounds on a plant are made of."""

    makers: tuple[Maker, ...]  # with none, the rounds only polish
    settings: AugmentedSettings  # the first
    settings_for_dates: AugmentedSettings  # the same if the makespan did not count
    heat: float  # of the local search, in typical costs
    waste: float  # its price on machine time, as a share of the cost of delay
    campaigns: bool  # whether changeovers shape the search
    small: bool  # whether the decoder is quick enough for a search on the list of operations,
    by_list: bool  # and whether the rounds make use of that
    polish: bool


class Configuration(NamedTuple):
    maker: Maker
    settings: AugmentedSettings
    heat: float = 1.0  # of the search on the list of orders
    polish_heat: float = 1.0


class Portfolio:
    """The workers share one."""

    def __init__(self, mix: Mix) -> None:
        self.mix, self._first, self._given = mix, [Configuration(maker, mix.settings) for maker in mix.makers], 0
        self._outcomes: list[tuple[tuple[int, float], Configuration]] = []

    def note(self, configuration: Configuration, rank: tuple[int, float]) -> None:
        self._outcomes.append((rank, configuration))

    def is_new(self, maker: Maker) -> bool:
        return all(maker != other.maker for _, other in self._outcomes)

    def choose(self, rng: np.random.Generator) -> Configuration:
        given, self._given = self._given, self._given + 1
        if given < len(self._first):
            return self._first[given]
        ranked = [one for _, one in sorted(self._outcomes, key=lambda outcome: outcome[0])]
        if len(ranked) < 2 * len(self._first):  # one round is too little to judge by
            parent = self._first[0]
        elif rng.random() < 0.1:
            parent = self._first[rng.integers(len(self._first))]
        else:
            ranked = [one for one in ranked if one.maker == ranked[0].maker]
            parent = ranked[min(len(ranked), rng.geometric(0.4)) - 1]

        def varied(value: float, most: float = math.inf) -> float:
            return min(most, value * math.exp(rng.normal(0, 0.3) * (rng.random() < 0.5)))

        settings = AugmentedSettings(*map(varied, parent.settings, LIMITS))
        return Configuration(parent.maker, settings, varied(parent.heat), varied(parent.polish_heat))
