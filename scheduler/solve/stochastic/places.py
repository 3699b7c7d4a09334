"""What each step's `runs_on` may name, and the queues that follow from that."""

from itertools import chain

import numpy as np

from scheduler.solve.compile import Compiled
from scheduler.solve.model.pools import sequenced_machines
from scheduler.solve.model.problem import Ints, Records
from scheduler.solve.stochastic.state import CELL, PLACE, STATION


class Places:
    """Place n is the machine of option n, and station n is the queue for machine n alone. The groups' follow."""

    def __init__(self, compiled: Compiled, shuts: Ints) -> None:
        """`shuts` is when each machine closes for good."""
        plant, p, self._shuts = compiled.plant, compiled.problem, shuts
        working = {name for name, instant in zip(compiled.machines, shuts, strict=True) if instant > plant.settings.now}
        groups = [machine.group or machine.name for machine in plant.machine_named.values()] + compiled.machines[-1:]
        self.names = list(dict.fromkeys(compiled.machines + groups))
        self._number = {name: number for number, name in enumerate(self.names)}
        self.group_of = [self._number[group] for group in groups]  # [machine]
        self._machine_of: list[int] = p.options["machine"].tolist()
        self._claims: list[int] = p.options["claims"].tolist()
        self._stations: dict[tuple[tuple[int, ...], tuple[int, ...]], int] = {}  # by machines and their claims
        self._rows = [
            (option, option + 1, machine, self._station([option])) for option, machine in enumerate(self._machine_of)
        ]
        self._ranges: list[tuple[int, int]] = p.operations[["options_from", "options_to"]].tolist()
        self._of_groups: dict[int, dict[int, int]] = {}  # by the first option of a step and the group's name
        self.widest = np.arange(len(p.options))  # [option] its group's place, if that is safe to use
        for (order, step), span in zip(compiled.steps, self._ranges, strict=True):
            if span[0] not in self._of_groups:
                allowed = plant.routes[plant.active_orders[order].product][step]
                self._add_groups(range(*span), {self._number[name] for name in allowed.keys() & working})
        self.records: Records = np.array(self._rows, PLACE)
        # Machines with changeovers differ by what they ran last.
        kinds = np.where(sequenced_machines(p), -1 - np.arange(len(groups)), p.machines["pool"]).tolist()
        uniform = np.array([len({kinds[machine] for machine in machines}) == 1 for machines, _ in self._stations])
        self.alike = uniform[self.records["station"]]  # [place] whether it makes no difference which machine takes it

    def named(self, operation: int, runs_on: str) -> int | None:
        """None if no machine of that name or group can run the operation."""
        (first, end), name = self._ranges[operation], self._number.get(runs_on, -1)
        own = (option for option in range(first, end) if self._machine_of[option] == name)
        return self._of_groups[first].get(name, next(own, None))

    def offers(self) -> tuple[Ints, Ints]:
        """Operations and places, in pairs: all that are worth trying, for operations that have a choice."""
        own = np.where(self.alike[self.widest], self.widest, np.arange(len(self.widest))).tolist()
        widest = self.widest.tolist()
        choices = {(a, b): sorted({*own[a:b], *widest[a:b]}) for a, b in set(self._ranges)}
        places = [choices[span] if len(choices[span]) > 1 else [] for span in self._ranges]
        operations = np.repeat(np.arange(len(places)), [len(some) for some in places])
        return operations, np.fromiter(chain.from_iterable(places), np.int64)

    def runs_on(self, places: Ints) -> list[str]:
        return [self.names[name] for name in self.records["name"][places].tolist()]

    def stations(self, orders: int) -> tuple[Records, Records, int]:
        """The stations, the cells, and the room that all queues need."""
        cell_of = list(range(len(self.names)))

        def cell(name: int) -> int:
            while cell_of[name] != name:
                name = cell_of[name]
            return name

        for machine, group in enumerate(self.group_of):
            cell_of[cell(machine)] = cell(group)
        stations, cells = np.zeros(len(self._stations), STATION), np.zeros(len(cell_of), CELL)
        stations["cell"] = [0 if any(self._claims) else cell(machines[0]) for machines, _ in self._stations]
        stations["shuts"] = [self._shuts[list(machines)].max() for machines, _ in self._stations]
        sizes = np.bincount(stations["cell"], minlength=len(cells))
        cells["woken_from"] = np.cumsum(sizes) - sizes
        begins, ends = np.array(self._ranges).T
        edges = len(self._machine_of) + 1
        sharers = np.cumsum(np.bincount(begins, minlength=edges) - np.bincount(ends, minlength=edges))
        users = np.bincount(self.records["station"], sharers[self.records["options_from"]], len(stations))
        room = np.minimum(users.astype(np.int64), orders) + 1
        stations["queue_from"] = np.cumsum(room) - room
        return stations, cells, int(room.sum())

    def served(self) -> list[list[int]]:
        """[machine] the stations that it takes work from."""
        served: list[list[int]] = [[] for _ in self.group_of]
        for (machines, _), station in self._stations.items():
            for machine in machines:
                served[machine].append(station)
        return served

    def _station(self, options: list[int]) -> int:
        key = tuple(self._machine_of[one] for one in options), tuple(self._claims[one] for one in options)
        return self._stations.setdefault(key, len(self._stations))

    def _add_groups(self, options: range, allowed: set[int]) -> None:
        members: dict[int, list[int]] = {}
        for option in options:
            members.setdefault(self.group_of[self._machine_of[option]], []).append(option)
        own = {self._machine_of[option]: option for option in options}
        # The floor rule would give the step to such a machine, which is never open for long enough or is pinned away.
        traps = {self.group_of[machine] for machine in allowed - own.keys()}
        self._of_groups[options.start] = {}
        for group, chosen in members.items():
            if group in own:
                chosen = sorted({*chosen, own[group]})
            station = self._station(chosen)
            self._of_groups[options.start][group] = len(self._rows)
            if len(chosen) > 1 and group not in traps:
                self.widest[chosen] = len(self._rows)
            self._rows.append((chosen[0], chosen[-1] + 1, group, station))
            if group in own:  # to name a machine that lends its name to a group is to name the group
                self._rows[own[group]] = self._rows[-1]
