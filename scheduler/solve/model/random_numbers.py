"""Seeded random numbers for kernels. The state is explicit, so that each search repeats whatever thread runs it."""

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import inline

RandomState = NDArray[np.uint64]


def random_state(*seed: int) -> RandomState:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inline
def scramble(state: np.uint64) -> float:
    """A number in [0, 1) that looks unrelated to `state` (the SplitMix64 finaliser)."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((state ^ (state >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def uniform(random: RandomState) -> float:
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    return scramble(random[0])


@inline
def below(random: RandomState, count: int) -> int:
    return int(uniform(random) * count)


@inline
def few(random: RandomState, more: float) -> int:
    """1, and each time with probability `more` one more."""
    count = 1
    while uniform(random) < more:
        count += 1
    return count
