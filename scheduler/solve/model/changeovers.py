"""Changeover rules as small look-up tables.

Machines under the same rules share a table, and products that no rule tells apart share a row or a column in it. So
memory follows the rules and the products, whatever the number of machines and orders.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from scheduler.plant.changeovers import ANY, FAMILY, PRODUCT, SPECIFICITY, ChangeoverRules
from scheduler.plant.model import ANY_PRODUCT, Changeover, Plant
from scheduler.solve.model.problem import CHANGEOVER, Records

Places = tuple[str | None, ...]  # those with rules that apply to a machine, the least specific first
Kind = tuple[str | None, str | None]  # a product and its family, each None unless some rule names it


class ChangeoverTables:
    def __init__(self, plant: Plant, products_on: dict[str, set[str]]) -> None:
        self._plant = plant
        self._plain = ChangeoverRules(plant)
        self._rows: dict[str | None, list[Changeover]] = defaultdict(list)
        for row in plant.changeovers:
            self._rows[row.machine].append(row)
        self.places = {
            name: tuple(place for place in dict.fromkeys((None, machine.group, name)) if place in self._rows)
            for name, machine in plant.machine_named.items()
        }
        sharing: dict[Places, list[str]] = defaultdict(list)
        for name, places in self.places.items():
            sharing[places].append(name)
        self._parts = [np.zeros(1, CHANGEOVER)]
        self._entries: dict[tuple[Places, str | None], tuple[int, int, int]] = {}
        for places, machines in sharing.items():
            if places:
                self._add_table(places, machines[0], sorted(set().union(*(products_on[name] for name in machines))))

    def entries(self, machine: str, product: str | None) -> tuple[int, int, int]:
        """An option's `source`, `target` and `same`. None is the product of a machine that has run nothing."""
        return self._entries.get((self.places.get(machine, ()), product), (0, 0, 0))

    def array(self) -> Records:
        return np.concatenate(self._parts).astype(CHANGEOVER)

    def _add_table(self, places: Places, machine: str, products: list[str]) -> None:
        rows = [row for place in places for row in self._rows[place]]
        source_of, sources = self._kinds(products, {row.source for row in rows})
        target_of, targets = self._kinds(products, {row.target for row in rows})
        height, width = len(set(source_of.values())), len(set(target_of.values()))
        table = np.zeros((height + 1, width), CHANGEOVER)  # the last row is for a machine that has run nothing
        for place in places:
            for source_level, target_level in reversed(SPECIFICITY):
                for row in self._rows[place]:
                    if row.source in sources[source_level] and row.target in targets[target_level]:
                        for source in sources[source_level][row.source]:
                            for target in targets[target_level][row.target]:
                                table[source, target] = self._priced(row)
        again = [self._priced(self._plain.between(machine, product, product)) for product in products]
        offset = sum(map(len, self._parts))
        self._parts += [table.ravel(), np.array(again, CHANGEOVER)]
        self._entries[places, None] = (offset + height * width, 0, 0)
        for index, product in enumerate(products):
            source = offset + source_of[product] * width
            self._entries[places, product] = (source, target_of[product], offset + table.size + index)

    def _kinds(self, products: Iterable[str], named: set[str]) -> tuple[dict[str, int], list[dict[str, list[int]]]]:
        """Each product's kind, and the kinds that each name matches as a product, as a family and as a wildcard."""
        numbers: dict[Kind, int] = {}
        kind_of = {}
        for product in products:
            family = self._plant.families.get(product)
            kind = (product if product in named else None, family if family in named else None)
            kind_of[product] = numbers.setdefault(kind, len(numbers))
        matches: list[dict[str, list[int]]] = [{}, {}, {}]
        for (own, family), number in numbers.items():
            for level, name in ((PRODUCT, own), (FAMILY, family), (ANY, ANY_PRODUCT)):
                if name is not None:
                    matches[level].setdefault(name, []).append(number)
        return kind_of, matches

    def _priced(self, row: Changeover | None) -> tuple[int, float]:
        if row is None:
            return 0, 0.0
        return row.duration, row.cost + self._plant.settings.changeover_weight * row.duration / self._plant.clock.unit
