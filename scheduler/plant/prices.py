"""Prices on machine time, as a plan keeps them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class CapacityPrices:
    """What one more time unit on one machine of a pool of identical ones is estimated to save, slot by slot."""

    pools: tuple[tuple[str, ...], ...]  # machine names
    origin: int  # where slot 0 begins
    slot: int  # seconds per slot
    values: NDArray[np.float64]  # [pool, slot] cost per time unit
