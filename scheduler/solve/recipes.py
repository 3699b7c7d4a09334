"""Ways to make a timetable. None suits every plant, so those that have done best are tried most, and varied."""

import math
from typing import Literal, NamedTuple

import numpy as np

from scheduler.solve.negotiation import Terms
from scheduler.solve.problem import NEVER, Problem
from scheduler.solve.units import units_matter

# Where the first round's terms differ from the defaults.
AMID_CHANGEOVERS = {"mild": 0.3, "harsh": 1.5, "floor": 0.8, "step": 0.35, "slack": 1.1, "decay": 0.09, "drift": 0.1}
FOR_MAKESPAN = {"mild": 0.09, "harsh": 0.9, "floor": 0.22, "step": 0.07, "slack": 0.9, "decay": 0.015}
FOR_BOTH = {"mild": 0.11, "harsh": 0.45, "floor": 0.22, "step": 0.3, "fineness": 11, "reach": 4.5, "squeeze": 0.04}
LIMITS = Terms(*[math.inf] * len(Terms()))._replace(warmth=1, decay=0.3, drift=0.6, fineness=16, reach=16, squeeze=0.2)


class Recipe(NamedTuple):
    maker: Literal["negotiation", "orders", "rule"]
    terms: Terms = Terms()
    heat: float = 1.0  # of the search on the list of orders
    polish_heat: float = 1.0


def has_campaigns(p: Problem) -> bool:
    """Whether changeovers weigh enough to shape the search."""
    return len(p.changeovers) > 1 and units_matter(p)


def led_by_makespan(p: Problem) -> bool:
    return bool(p.makespan_rate > p.orders["late_rate"].mean())


def first_terms(p: Problem) -> Terms:
    changeovers = has_campaigns(p)
    terms = Terms(**AMID_CHANGEOVERS, warmth=0.5, reach=6) if changeovers else Terms()
    return terms._replace(**FOR_BOTH if changeovers else FOR_MAKESPAN) if led_by_makespan(p) else terms


class Cookbook:
    """The workers share one."""

    def __init__(self, p: Problem, prices: bool, polish: bool) -> None:
        terms = first_terms(p)
        self._first = [Recipe("negotiation", terms) if prices else Recipe("rule")]
        # Taking whole orders in turn keeps campaigns and hold times; elsewhere it only wastes machine time.
        if polish and (has_campaigns(p) or np.any(p.options["max_wait"] < NEVER)):
            self._first.append(Recipe("orders"))
        self.terms = terms if prices else None  # of the first negotiation
        self._given = 0
        self._outcomes: list[tuple[tuple[int, float], Recipe]] = []

    def note(self, recipe: Recipe, rank: tuple[int, float]) -> None:
        self._outcomes.append((rank, recipe))

    def is_new(self, recipe: Recipe) -> bool:
        return all(recipe.maker != other.maker for _, other in self._outcomes)

    def choose(self, rng: np.random.Generator) -> Recipe:
        given, self._given = self._given, self._given + 1
        if given < len(self._first):
            return self._first[given]
        ranked = [recipe for _, recipe in sorted(self._outcomes, key=lambda outcome: outcome[0])]
        if len(ranked) < 2 * len(self._first):  # one round is too little to judge by
            parent = self._first[0]
        elif rng.random() < 0.1:
            parent = self._first[rng.integers(len(self._first))]
        else:
            ranked = [recipe for recipe in ranked if recipe.maker == ranked[0].maker]
            parent = ranked[min(len(ranked), rng.geometric(0.4)) - 1]

        def varied(value: float, most: float = math.inf) -> float:
            return min(most, value * math.exp(rng.normal(0, 0.3) * (rng.random() < 0.5)))

        terms = Terms(*map(varied, parent.terms, LIMITS))
        return Recipe(parent.maker, terms, varied(parent.heat), varied(parent.polish_heat))
