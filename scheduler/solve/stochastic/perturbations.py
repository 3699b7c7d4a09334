"""The ways in which priorities and holds (the lines' `not_before`) are perturbed.

One operation's effect drowns in the noise of a big plant. So operations also move together: all of one order, all of
one product family, and all of the plant in proportion to a trait such as their work.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.solve.model.problem import Floats, Ints
from scheduler.solve.model.scales import by_operation
from scheduler.solve.stochastic.shop import Shop

PRIORITY, HOLD = 0, 1  # the parameters
HOLD_SHARE = 0.5  # how far holds are perturbed, against priorities
FAMILY_SHARE = 0.5
TRAIT_SHARE = 0.1


class Directions(NamedTuple):
    parameter: Ints  # [direction]
    kin: NDArray[np.int32]  # [direction, operation] operations with the same number move together,
    reach: NDArray[np.float32]  # [direction, operation] each by this much


def directions(shop: Shop, holds: bool) -> Directions:
    p, plant = shop.problem, shop.plant
    owner, own = p.operations["order"], np.arange(len(p.operations))
    rows: list[tuple[int, Ints | int, Floats | float]] = [(PRIORITY, own, 1), (PRIORITY, owner, 1)]
    if holds:
        rows += [(HOLD, own, HOLD_SHARE), (HOLD, owner, HOLD_SHARE), (HOLD, 0, HOLD_SHARE * TRAIT_SHARE)]
    if len(p.changeovers) > 1:
        products = [plant.active_orders[name].product for name in shop.compiled.orders]
        families = np.unique([plant.families.get(product, product) for product in products], return_inverse=True)[1]
        rows.append((PRIORITY, families[owner], FAMILY_SHARE))
    work, rate = by_operation(p, p.options["work"]), p.orders["late_rate"][owner] + 0.01 * shop.scales.rate
    for trait in (work, p.operations["tail"], np.log(rate), p.orders["due"][owner], p.operations["head"]):
        if (spread := trait.std()) > 1e-6:
            rows.append((PRIORITY, 0, TRAIT_SHARE * np.clip((trait - trait.mean()) / spread, -3, 3)))
    kin = np.array([np.broadcast_to(row[1], own.shape) for row in rows], np.int32)
    reach = np.array([np.broadcast_to(row[2], own.shape) for row in rows], np.float32)
    return Directions(np.array([row[0] for row in rows]), kin, reach)
