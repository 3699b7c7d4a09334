"""What solving a Pyomo model by its blocks gives back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class BlockResult:
    """The solution itself is in the model's variables."""

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    objective: float | None  # None if no solution was found
    bound: float | None  # no solution is better. None if infeasible, or if none was proven in time
    # By coupling constraint: about what the objective changes by if the constraint's constant side rises by one.
    prices: Mapping[Any, float] = field(repr=False)
    impossible: str | None = None  # why it is infeasible

    @property
    def gap(self) -> float | None:
        """How much of the objective a better solution could gain at most, as a fraction."""
        if self.objective is None or self.bound is None:
            return None
        distance = abs(self.objective - self.bound)
        return distance / abs(self.objective) if self.objective else math.inf if distance else 0.0
