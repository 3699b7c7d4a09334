"""What has already happened, and so where planning starts from."""

from dataclasses import dataclass

from scheduler.plant.cost import cost_of
from scheduler.plant.model import Order, Plant
from scheduler.plant.schedule import Schedule, lanes
from scheduler.plant.settled import settled
from scheduler.plant.supply import Supply
from scheduler.solve.model.problem import NEVER


@dataclass(frozen=True)
class OrderState:
    steps_done: int
    release: int  # the earliest start of the next step
    expires: int  # its latest start


class InitialState:
    def __init__(self, plant: Plant, supply: Supply) -> None:
        self._plant = plant
        self._now = max(0, plant.settings.now)
        self.settled: Schedule = settled(plant, supply)
        self._latest = {op.order: op for op in sorted(self.settled, key=lambda op: op.step)}
        self._lanes = lanes(plant, self.settled)

    def order_state(self, order: Order) -> OrderState:
        op = self._latest.get(order.name)
        if op is None:
            return OrderState(0, max(self._now, self._plant.release(order)), NEVER)
        route = self._plant.routes[order.product]
        row = route[op.step].get(op.machine)
        least, most = (row.min_wait, self._plant.max_wait_after(row)) if row else (0, self._plant.settings.max_wait)
        expires = NEVER if most is None or op.end + most < self._now else op.end + most
        return OrderState(list(route).index(op.step) + 1, max(self._now, op.end + least), expires)

    def machine_state(self, machine: str) -> tuple[int, str | None]:
        """When the machine is free, and what it ran last."""
        lane = self._lanes[machine]
        if not lane:
            return 0, self._plant.machine_named[machine].initial_product
        free = max(0, lane[-1].free_from, lane[-1].operation.end)
        return free, self._plant.active_orders[lane[-1].operation.order].product

    def sunk(self) -> tuple[float, int]:
        """The cost so far without the makespan, and the last end of a finished order."""
        plant = self._plant
        finished = tuple(
            op for op in self._latest.values() if op.step == max(plant.routes[plant.active_orders[op.order].product])
        )
        work, ends = cost_of(plant, self.settled), cost_of(plant, finished)
        cost = work.routing + work.changeovers + ends.lateness + ends.earliness
        return cost, max([0, *(op.end for op in finished)])
