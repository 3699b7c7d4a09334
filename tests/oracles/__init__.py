"""Tiny random plants, and slow, obvious ways to find their best cost. Nothing here uses `scheduler.solve`."""

from tests.oracles.exhaustive import Optimum, grid_is_exact, optimum
from tests.oracles.policy import best_policy_cost
from tests.oracles.tiny import AMENDED, FEATURES, HOUR, PLAIN, RISKY_FEATURES, STAFFED, tiny_plant, tiny_risky_plant

__all__ = [
    "AMENDED",
    "FEATURES",
    "HOUR",
    "PLAIN",
    "RISKY_FEATURES",
    "STAFFED",
    "Optimum",
    "best_policy_cost",
    "grid_is_exact",
    "optimum",
    "tiny_plant",
    "tiny_risky_plant",
]
