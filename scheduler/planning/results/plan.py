"""A plan, as library users get it."""

from functools import cached_property

from scheduler.planning.results.facts import PlanFacts
from scheduler.planning.results.tables import Frames


class Plan(PlanFacts):
    @cached_property
    def frames(self) -> Frames:
        """The results as pandas frames."""
        return Frames(self)
