"""Prices on machine time, as a plan keeps them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class CapacityPrices:
    """What one more time unit on one machine of a pool of identical ones is estimated to save, slot by slot."""

    pools: tuple[tuple[str, ...], ...]  # machine names
    origin: int  # where slot 0 begins
    slot: int  # seconds per slot
    values: NDArray[np.float64]  # [pool, slot] cost per time unit
    # The same for one more person in any crew of a set, or one more of a tool. A crew's price is the sum of its sets'.
    resources: tuple[tuple[str, ...], ...] = ()
    resource_values: NDArray[np.float64] = field(default_factory=lambda: np.zeros((0, 0)))  # [set, slot]
