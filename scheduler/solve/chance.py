"""Seeded random numbers for kernels. The state is explicit, so that each search repeats whatever thread runs it."""

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import inline

Dice = NDArray[np.uint64]


def new_dice(*seed: int) -> Dice:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inline
def scramble(state: np.uint64) -> float:
    """A number in [0, 1) that looks unrelated to `state` (the SplitMix64 finaliser)."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((state ^ (state >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def uniform(dice: Dice) -> float:
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    return scramble(dice[0])


@inline
def below(dice: Dice, count: int) -> int:
    return int(uniform(dice) * count)


@inline
def few(dice: Dice, more: float) -> int:
    """1, and each time with probability `more` one more."""
    count = 1
    while uniform(dice) < more:
        count += 1
    return count
