"""What the phases of a search work with: what each worker has to itself, and what all of them share."""

import threading
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from scheduler.lagrange.methods import SLBLR, Method
from scheduler.pacing.budget import Task
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.construct.rule_tuning import RuleSettings, RuleTuning
from scheduler.solve.improve.elite_pool import ElitePool
from scheduler.solve.improve.window_search import Draft
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.relax.jobs.pricing import Pricing
from scheduler.solve.strategy.portfolio import Portfolio
from scheduler.solve.strategy.rounds import Rounds


class Approach(NamedTuple):
    method: Method | None = SLBLR  # None: do without prices
    decomposition: str = "auto"
    polish: bool = True
    workers: int = 1
    seed: int = 1

    @property
    def prices(self) -> bool:
        return self.method is not None


@dataclass
class Shared:
    incumbent: Incumbent
    approach: Approach
    portfolio: Portfolio
    draft: Draft
    elite: ElitePool = field(default_factory=ElitePool)
    priced: bool = False  # the incumbent has the prices that the other workers wait for
    proving: bool = True  # until the first worker has done with the bound
    rule: RuleTuning | None = None  # the best tuning of the dispatching rule
    lock: threading.Lock = field(default_factory=threading.Lock)


class Worker:
    def __init__(self, shared: Shared, number: int) -> None:
        self.shared, self.incumbent, self.approach, self.number = shared, shared.incumbent, shared.approach, number
        self.problem, self.budget, self.seed = (
            self.incumbent.problem,
            self.incumbent.budget,
            (self.approach.seed, number),
        )
        self.repairer = Repairer(self.problem)
        self.alone = self.approach.workers == 1
        self.job_prices: tuple[Pricing, Task] | None = None  # with its climb, which a later phase may take up

    @cached_property
    def rounds(self) -> Rounds:
        return Rounds(self.incumbent, self.repairer, self.shared.portfolio, self.shared.elite, *self.seed)

    @cached_property
    def round_task(self) -> Task:
        return self.rounds.task()

    def rule_tuning(self, *seed: int) -> RuleTuning:
        return RuleTuning(self.incumbent, self.repairer, RuleSettings.first(self.incumbent), *self.seed, *seed)
