"""The pins that one run hands on to the next. Each function returns the plant, and a sentence for each pin lost."""

from collections.abc import Collection

from scheduler.plant.consistency import pin_inconsistencies, steps_by_product
from scheduler.plant.model import Pin, Plant


def with_carried_pins(plant: Plant, old_plant: Plant, shift: int) -> tuple[Plant, tuple[str, ...]]:
    """With the old plant's pins that did not come from its input, unless the new input pins the same step."""
    own = {(pin.order, pin.step) for pin in plant.pins}
    carried = [
        pin if pin.start is None else pin.model_copy(update={"start": pin.start + shift})
        for pin in old_plant.live_pins.values()
        if pin.carry_over and pin.order in plant.active_orders and (pin.order, pin.step) not in own
    ]
    if not carried:
        return plant, ()
    unfit = {one.position for one in pin_inconsistencies(plant.replace(pins=carried), steps_by_product(plant))}
    lost = tuple(
        f"The pin on order {pin.order}, step {pin.step} is dropped, as the routing no longer allows it."
        for position, pin in enumerate(carried)
        if position in unfit
    )
    carried = [pin for position, pin in enumerate(carried) if position not in unfit]
    plant, lapsed = without_lapsed_pins(plant.replace(pins=(*plant.pins, *carried)), carried)
    return plant, lost + lapsed


def without_lapsed_pins(plant: Plant, inherited: Collection[Pin]) -> tuple[Plant, tuple[str, ...]]:
    """Only the `inherited` pins get a sentence: the reader has warned of the others. One whose step has begun has
    done its work, and needs none."""
    if not plant.pins:
        return plant, ()
    tried, known, say = {(row.order, row.step) for row in plant.progress}, set(inherited), plant.clock.say_instant
    lapsed = tuple(
        f"Order {pin.order}, step {pin.step} was pinned to {say(pin.start)}, but has not begun. That start has lapsed."
        for pin in plant.pins
        if pin in known and pin.order in plant.active_orders and (pin.order, pin.step) not in tried
        if pin.start is not None and pin.start < max(0, plant.settings.now)
    )
    return plant.replace(pins=tuple(plant.live_pins.values())), lapsed
