"""Whether needs can be met together, by Hall's condition: try every set of them."""

from collections import Counter
from itertools import combinations

from tests.plant.sketch import HOUR


def short_by(plant, supply, hour, amounts):
    """The most by which any set of these (need, amount) pairs asks for more than all who serve it have in that hour."""
    asks = Counter()
    for need, amount in amounts:
        asks[need] += amount
    worst = 0
    for size in range(1, len(asks) + 1):
        for needs in combinations(asks, size):
            crews = {crew for need in needs for crew in plant.serving.get(need, ())}
            there = sum(supply.levels[crew].at(hour * HOUR) for crew in crews)
            worst = max(worst, sum(asks[need] for need in needs) - there)
    return round(worst, 6)
