"""A plant made ready for simulation."""

from dataclasses import replace

import numpy as np

from scheduler.plant.cost import cost_of
from scheduler.plant.horizon import calendar_horizon
from scheduler.plant.model import Plant
from scheduler.plant.pauses import pause_limit
from scheduler.plant.schedule import Operation, Schedule, split_progress
from scheduler.plant.supply import Supply
from scheduler.solve.compile import compile_plant
from scheduler.solve.model.initial_state import InitialState
from scheduler.solve.model.options import View
from scheduler.solve.model.problem import NEVER, Ints, Records, Timetable
from scheduler.solve.model.scales import Scales
from scheduler.solve.schedule.new_profiles import new_profiles
from scheduler.solve.stochastic.floor_rule import recovered
from scheduler.solve.stochastic.places import Places
from scheduler.solve.stochastic.state import CONDITIONS, EMPTY, MACHINE_STATE, ORDER_STATE, RUN, VISIT, Floor


class Shop:
    """The problem as the floor rule sees it, and the hard rules that the floor may break.

    An attempt that is running and may yet fail counts as not done, so that its order can be sent back to it.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        state = InitialState(plant, Supply(plant, calendar_horizon(plant) if plant.progress else 0))
        self.settled: Schedule = state.settled
        self.running = {op.order: op for op in self.settled if op.status == "running" and self._may_fail(op)}
        decided = [row for row in plant.progress if row.end is not None or row.order not in self.running]
        self.compiled = compile_plant(plant.replace(progress=decided) if self.running else plant, View.FLOOR)
        self.number = self.compiled.number
        self._parts = self._new_parts(state)
        self._occupy_machines()
        self.problem = p = self.compiled.problem
        self.scales = Scales.of(p)
        self.places = Places(self.compiled, self.compiled.shuts)
        self.max_wait, self._max_pause = self._hold_times()  # [option]
        self.limits_waits = bool(self.max_wait.min() < NEVER)
        first_open = p.orders["resume"] + (self._parts["running"] >= 0)
        # The operations that are still to be run if nothing fails: those of the problem without failures.
        self.planned = np.flatnonzero(np.arange(len(p.operations)) >= first_open[p.operations["order"]])
        self._floor = self._first_floor()

    def new_floor(self) -> Floor:
        """Each thread needs its own."""
        unchanging = ("places", "serves", "max_wait", "max_pause", "profiles")
        own = {name: array.copy() for name, array in self._floor._asdict().items() if name not in unchanging}
        return self._floor._replace(**own, profiles=new_profiles(self.problem))

    def schedule(self, visits: Records) -> Schedule:
        """Of a run in which nothing failed."""
        steps = [self.compiled.steps[number] for number in self.planned.tolist()]
        timetable = Timetable(*(visits[name][self.planned] for name in Timetable._fields[:4]))  # type: ignore[arg-type]
        return replace(self.compiled, steps=steps, settled=self.settled).schedule(timetable)

    def _option(self, operation: int, machine: str) -> int:
        """A job may be running where it cannot fit. Another machine's option is then the best guess."""
        p, names = self.compiled.problem, self.compiled.machines
        options = range(p.operations["options_from"][operation], p.operations["options_to"][operation])
        return next((option for option in options if names[p.options["machine"][option]] == machine), options[0])

    def _may_fail(self, op: Operation) -> bool:
        route = self.plant.routes[self.plant.active_orders[op.order].product]
        row = route[op.step].get(op.machine)
        return row is not None and row.scrap_rate + row.rework_rate > 0

    def _new_parts(self, state: InitialState) -> Records:
        plant, period = self.plant, self.compiled.problem.recovery
        failed = {row.order: row.end for row in sorted(split_progress(plant)[1], key=lambda row: row.start)}
        parts = np.zeros(len(self.compiled.orders), ORDER_STATE)
        rows = []
        for name, release in zip(self.compiled.orders, self.compiled.problem.orders["release"].tolist(), strict=True):
            order, op = plant.active_orders[name], self.running.get(name)
            if period and (end := failed.get(name)) is not None:
                release = max(release, recovered.py_func(period, end))  # type: ignore[attr-defined]
            deadline = NEVER if order.deadline is None else order.deadline
            if op is None:
                rows.append((release, state.order_state(order).expires, deadline, -1, 0))
            else:
                rows.append((0, NEVER, deadline, self._option(self.number[name, op.step], op.machine), op.end))
        parts[["release", "expires_first", "deadline", "running", "running_end"]] = rows
        return parts

    def _occupy_machines(self) -> None:
        if not self.running:
            return
        p = self.compiled.problem
        for option, end in self._parts[["running", "running_end"]][self._parts["running"] >= 0].tolist():
            machine = p.machines[p.options["machine"][option]]
            if not machine["unlimited"] and end >= machine["free"]:
                machine["free"], machine["initial"] = end, option
        begun, decided = cost_of(self.plant, self.settled), cost_of(self.plant, self.compiled.settled)
        sunk_cost = p.sunk_cost + begun.routing + begun.changeovers - decided.routing - decided.changeovers
        self.compiled = replace(
            self.compiled, problem=p._replace(sunk_cost=sunk_cost, blocks=self.compiled.resources.blocks(self.settled))
        )

    def _hold_times(self) -> Ints:
        """[max_wait or the limit on pauses that follows from it, option]"""
        plant, p = self.plant, self.problem
        limits = np.full((2, len(p.options)), NEVER)
        if plant.settings.max_wait is None and all(row.max_wait is None for row in plant.routings):
            return limits
        for number in np.unique(p.operations["options_from"], return_index=True)[1].tolist():
            order, step = self.compiled.steps[number]
            allowed = plant.routes[plant.active_orders[order].product][step]
            for option in range(p.operations["options_from"][number], p.operations["options_to"][number]):
                machine = self.compiled.machines[p.options["machine"][option]]
                if (most := plant.max_wait_after(row := allowed[machine])) is not None:
                    pause = pause_limit(plant, row, machine, p.options["work"][option]) if row.pausable else NEVER
                    limits[:, option] = most, min(pause, NEVER)
        return limits

    def _first_floor(self) -> Floor:
        p, served = self.problem, self.places.served()
        stations, cells, room = self.places.stations(len(p.orders))
        machines = np.zeros(len(p.machines), MACHINE_STATE)
        machines["group"] = self.places.group_of
        machines["serves_to"] = np.cumsum([len(own) for own in served])
        machines["serves_from"][1:] = machines["serves_to"][:-1]
        closings = [machine.available_until for machine in self.plant.machine_named.values()] + [None]
        machines["shuts"] = self.compiled.shuts
        machines["until"] = np.minimum(machines["shuts"], [NEVER if until is None else until for until in closings])
        return Floor(
            places=self.places.records,
            stations=stations,
            cells=cells,
            machines=machines,
            parts=self._parts,
            serves=np.concatenate(served).astype(np.int64),
            max_wait=self.max_wait,
            max_pause=self._max_pause,
            queues=np.zeros(room, np.int64),
            woken=np.zeros(len(stations), np.int64),
            woken_cells=np.zeros(len(cells) + 1, np.int64),
            events=np.full(2 << (len(machines) + len(p.orders) - 1).bit_length(), EMPTY),
            visits=np.zeros(len(p.operations), VISIT),
            lost=np.zeros((len(p.options), 2)),
            run=np.zeros(1, RUN),
            conditions=np.zeros(1, CONDITIONS),
            profiles=new_profiles(p),
        )
