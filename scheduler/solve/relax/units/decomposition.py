"""A stage split into one subproblem per unit, with a prize for each operation that a unit takes."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from scheduler.lagrange.decomposition import dot
from scheduler.solve.model.problem import Floats, Ints, Problem
from scheduler.solve.model.resolution import common_tick, exact_tick
from scheduler.solve.relax.units.demands import Demands
from scheduler.solve.relax.units.plans import new_plans
from scheduler.solve.relax.units.proof import UnitProof
from scheduler.solve.relax.units.sequencing import improve_units
from scheduler.solve.relax.units.visits import make_stage

LEAST_EFFORT, MOST_EFFORT = 4, 25  # moves for each visit, when a unit looks for a cheaper plan
HEAT = 0.02  # of what a visit typically gains
MOVE_WORK = 22  # one move, in the labelling's units of work


class UnitDecomposition:
    """Rows are `taken = 1`. An operation that may go elsewhere has `taken <= 1`, and its price is counted down from
    what it would cost there.

    Some prizes can grow without changing the priced total, and large prizes make the proof hard. With `slack` the rows
    ask for that much less than 1, which keeps prizes small. It only steers them: a proof holds at any prizes.
    """

    def __init__(self, p: Problem, demands: Demands, seed: int) -> None:
        self._p, self.demands = p, demands
        self.stage, elsewhere = make_stage(p, demands)
        self.plans = new_plans(self.stage, len(elsewhere), seed)
        self.count = len(self.stage.units)
        self.equations: NDArray[np.bool_] = np.isinf(elsewhere)
        self._base = np.where(self.equations, 0.0, elsewhere)
        self._units = np.arange(self.count)
        ticks = common_tick(p), exact_tick(p)
        self.proofs = [UnitProof(p, self.stage, unit, ticks) for unit in range(self.count)]
        self._proven: tuple[Floats | None, float] = None, -np.inf
        self._visits = np.delete(self.stage.visits, self.stage.units["first"])
        soonest = np.maximum(self._visits["head"] + self._visits["work"] - self._visits["due"], 0)
        self.alone = elsewhere.copy()  # [demand] the least that it costs with the stage to itself
        np.minimum.at(self.alone, self._visits["row"], self._visits["cost"] + self._visits["late_rate"] * soonest)
        contested = elsewhere > self.alone
        self.plan_length = np.count_nonzero(contested) / max(1, self.count)  # on average
        self._effort = float(np.clip(1.5 * self.plan_length, LEAST_EFFORT, MOST_EFFORT))
        self.sweep_work = 40_000 + int(self._effort * MOVE_WORK * np.count_nonzero(contested[self._visits["row"]]))
        self._heat = 0.0
        self.slack = 0.0

    def prizes(self, prices: Floats) -> Floats:
        return self._base - prices

    def prices(self, prizes: Floats) -> Floats:
        return np.where(self.equations, -prizes, np.maximum(self._base - prizes, 0))

    def cost(self) -> float:
        spared = self.slack * float(self.alone.sum()) if self.slack else 0.0
        return spared + float(self._plan_costs().sum()) - dot(self._base, self.violation())

    def violation(self) -> Floats:
        return self.plans.taken - (1 - self.slack)

    def share(self, subproblems: range) -> tuple[float, Floats]:
        part = len(subproblems) / self.count
        violation = self._taken_by(subproblems) - part * (1 - self.slack)
        spared = part * self.slack * float(self.alone.sum()) if self.slack else 0.0
        return spared + float(self._plan_costs()[subproblems].sum()) - dot(self._base, violation), violation

    def improve(self, subproblems: range, prices: Floats, penalty: float = 0.0, effort: float = 1.0) -> bool:
        prizes, units = self.prizes(prices), self._units[subproblems.start : subproblems.stop]
        if subproblems.start == 0:
            self._heat = HEAT * float(np.abs(prizes - self.alone).mean())
        improved, effort = False, self._effort * effort
        for some in units[:, np.newaxis] if penalty else (units,):
            fined = prizes
            if penalty:
                fined = prizes + penalty * np.where(self.plans.taken > self._taken_by(some), -1.0, self.equations)
            improved |= improve_units(self._p, self.stage, self.plans, fined, some, effort, self._heat)
        return improved

    def prove(self, prices: Floats) -> float:
        """A tight bound takes too long for one call: it is there only if `proving` has just worked at these prices."""
        self.improve(range(self.count), prices)
        if self._proven[0] is prices:
            return self._proven[1]
        prizes = self.prizes(prices)
        return float(prizes.sum() + np.minimum(self.alone - prizes, 0)[self._visits["row"]].sum())

    def proving(self, prices: Floats, allowance: int, enough: float = np.inf) -> Iterator[int]:
        """Raise `proven` for these prices until it is exact or `enough`. Yields the work as it is done."""
        total = float(self.prizes(prices).sum())
        for unit, proof in enumerate(self.proofs):
            self.improve(range(unit, unit + 1), prices, effort=8)
            yield 8 * self.sweep_work // self.count + proof.begin(self._value(unit))
        while True:
            self._proven = prices, total + sum(proof.bound for proof in self.proofs)
            waiting = [unit for unit, proof in enumerate(self.proofs) if proof.open]
            hopeless = enough < np.inf and self.estimate(prices) < enough
            if not waiting or allowance <= 0 or self.proven >= enough or hopeless:
                return
            unit = max(waiting, key=lambda unit: self._promise(self.proofs[unit]))
            for work in self.proofs[unit].tighten(allowance):
                allowance -= work
                yield work
            self._take_found(unit)

    @property
    def proven(self) -> float:
        return self._proven[1]

    def estimate(self, prices: Floats) -> float:
        """The priced total of the best plans that `proving` knows. No proof at these prices can get above it."""
        return float(self.prizes(prices).sum()) + sum(proof.known for proof in self.proofs)

    def surrogate(self, prices: Floats) -> float:
        """The priced total of the present plans, with no slack."""
        return float(self._plan_costs().sum()) + dot(self.prizes(prices), 1 - self.plans.taken)

    def stops(self) -> tuple[Ints, Ints]:
        """The visits of the present plans, and their starts."""
        lengths = self.plans.plans["length"][self._units, self.plans.chosen]
        units = np.repeat(self._units, lengths - 1)
        places = np.arange(len(units)) - np.repeat(np.cumsum(lengths - 1) - lengths, lengths - 1)
        stops = self.plans.stops[self.plans.chosen[units], self.stage.units["first"][units] + places]
        return stops["visit"], stops["start"]

    @staticmethod
    def _promise(proof: UnitProof) -> float:
        return (proof.known - proof.bound) / (proof.work + 100_000)

    def _taken_by(self, units: Iterable[int]) -> Floats:
        taken = np.zeros(len(self._base))
        for unit in units:
            taken[self.stage.visits["row"][self._visited(unit)]] += 1
        return taken

    def _visited(self, unit: int) -> Ints:
        plan, first = self.plans.chosen[unit], self.stage.units["first"][unit]
        return self.plans.stops["visit"][plan, first + 1 : first + self.plans.plans["length"][unit, plan]]

    def _plan_costs(self) -> Floats:
        return self.plans.plans["cost"][self._units, self.plans.chosen]

    def _value(self, unit: int) -> float:
        cost = self.plans.plans["cost"][unit, self.plans.chosen[unit]]
        return float(cost - self.stage.visits["prize"][self._visited(unit)].sum())

    def _take_found(self, unit: int) -> None:
        proof, plans = self.proofs[unit], self.plans.plans[unit]
        if proof.found is not None:
            (visits, starts, value), proof.found = proof.found, None
            spare, first = int(np.argmin(plans["used"])), self.stage.units["first"][unit] + 1
            plans[spare] = (len(visits) + 1, self.plans.clock[0], value + self.stage.visits["prize"][visits].sum())
            stops = self.plans.stops[spare, first : first + len(visits)]
            stops["visit"], stops["start"] = visits, starts
