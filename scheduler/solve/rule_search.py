"""Tunes the dispatching rule to the plant at hand."""

from typing import NamedTuple

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.builder import Taste
from scheduler.solve.dispatching import CALL, CLAIM, QUEUE, RULE, Foreman, dispatch
from scheduler.solve.first_plans import wanted_ends
from scheduler.solve.hub import Hub
from scheduler.solve.lanes import empty_lanes
from scheduler.solve.problem import NEVER, Floats, Ints, Records
from scheduler.solve.repair import DEPTH, Repairer
from scheduler.solve.scales import by_operation, sharers

WORK_PER_SLICE = 3_000_000
PERIODS = 32
LONG_QUEUE = 300
DEAR, MOST_DEARNESS = 10, 4  # a price, in multiples of a typical order's rate, at which waste begins to weigh more
# Where the tuning starts, in multiples of the problem's scales.
FIRST = {"slack": 0.2, "lead": 1, "changeover": 2, "changeover_cost": 2, "idle": 1.5, "slowness": 1.5, "brevity": 0.3}
FOLLOWING = {"slack": 1.5, "idle": 10, "brevity": 0.1}
THRIFT = 0.4


class Settings(NamedTuple):
    logarithms: Floats  # [period, field of RULE]
    origin: int
    period: int  # seconds
    worth: Floats | None = None  # [machine] about 1. With it, a job's length is the worth of all its order's work left.

    @staticmethod
    def first(hub: Hub) -> "Settings":
        origin = int(hub.problem.orders["release"].min())
        logarithms = np.tile(np.log([*FIRST.values(), THRIFT]), (PERIODS, 1))
        return Settings(logarithms, origin, 1 + (int(hub.best.end.max()) - origin) // PERIODS)


class RuleSearch:
    """An evolution strategy with one parent. `result` is the timetable that `settings` give."""

    def __init__(self, hub: Hub, repairer: Repairer, settings: Settings, *seed: int) -> None:
        self._hub, self._repairer, self.settings, p = hub, repairer, settings, hub.problem
        self._rng = np.random.default_rng(seed)
        self._empty, self._claims = empty_lanes(p), self._make_claims()
        room = np.bincount(p.options["machine"], sharers(p), len(p.machines)).astype(np.int64)
        self._calls, self._queues = np.zeros(room.sum(), CALL), np.zeros(len(room), QUEUE)
        self._queues["first"] = self._queues["stop"] = np.cumsum(room) - room
        self._queues["calls_at"], self._queues["dearness"] = NEVER, 1
        self._work, self._worth = 0, settings.worth
        self._claims["length"] = self._lengths(self._worth)
        self.result = hub.best.ranked_last()
        self.attempt(settings.logarithms)

    def heed(self, rates: Floats) -> None:
        """From now on, a machine with a high price per second minds more about wasting its time."""
        dearness = np.sqrt(1 + rates / (DEAR * self._repairer.scales.rate)).clip(max=MOST_DEARNESS)
        self._queues["dearness"], self._queues["insists"] = dearness, dearness > MOST_DEARNESS / 2

    def follow(self, wishes: Ints) -> None:
        """Dispatch with these starts in place of the due dates. Unlike the builder, this leaves no machine idle for
        a job that is behind its wish, which counts most where the machines are full."""
        self._claims["wanted"], self._claims["tail"] = wishes, 0
        self.result = self.result.ranked_last()
        self.attempt(np.tile(np.log([*(FIRST | FOLLOWING).values(), THRIFT]), (PERIODS, 1)))

    def task(self, seconds: float) -> Task:
        """First one rule for all time. Then it changes only from some period on, a later and later one, so that what
        went well before that period is kept."""
        for passed in self._hub.budget.lasting(seconds):
            yield from self._vary(None if passed < 0.3 else (passed - 0.3) / 0.7 * PERIODS)

    def task_for_all_time(self, seconds: float) -> Task:
        for _ in self._hub.budget.lasting(seconds):
            yield from self._vary(None)

    def task_from(self, instant: int, seconds: float) -> Task:
        """Change the rule only from about this instant on."""
        for _ in self._hub.budget.lasting(seconds):
            yield from self._vary((instant - self.settings.origin) / self.settings.period)

    def _vary(self, period: float | None) -> Task:
        rng = self._rng
        while self._work < WORK_PER_SLICE:
            trial = self.settings.logarithms.copy()
            change = rng.normal(size=trial.shape[1]) * (rng.random(trial.shape[1]) < 0.45)
            first = 0 if period is None else min(PERIODS - 1, max(0, int(rng.normal(period, 1.5))))
            stop = PERIODS if period is None or rng.random() < 0.5 else first + 1 + rng.integers(4)
            trial[first:stop] += change * rng.choice([0.15, 0.4, 0.8])
            self.attempt(trial.clip(-6, 6))
        self._work = 0
        yield

    def attempt(self, logarithms: Floats, worth: Floats | None = None) -> None:
        """Keep these settings if they do no worse. `worth` defaults to the present one."""
        p, scales = self._hub.problem, self._repairer.scales
        if (worth := self.settings.worth if worth is None else worth) is not self._worth:
            self._claims["length"], self._worth = self._lengths(worth), worth
        rules = np.exp(logarithms).view(RULE)[:, 0]
        for name in ("slack", "changeover", "idle", "slowness"):
            rules[name] /= scales.work
        rules["changeover_cost"] /= scales.cost
        rules["thrift"] *= scales.rate
        lists = (self._calls, self._queues.copy(), p.orders["first"].astype(np.int64))
        foreman = Foreman(self._claims, rules, self.settings.origin, self.settings.period, *lists, LONG_QUEUE)
        taste = Taste(scales.rate, 0.0, np.full(len(p.operations), -1), self._repairer.pool_of, DEPTH)
        nodes = self._empty.copy()
        self._work += dispatch(p, nodes, taste, foreman) + 100_000 + 300 * len(nodes)
        timetable = self._repairer.timed_nodes(nodes)
        if timetable.rank <= self.result.rank:
            self.result, self.settings = timetable, self.settings._replace(logarithms=logarithms, worth=worth)
            self._hub.offer(timetable)

    def _make_claims(self) -> Records:
        p, scales = self._hub.problem, self._repairer.scales
        owner, claims = p.operations["order"], np.zeros(len(p.operations), CLAIM)
        claims["wanted"], claims["tail"] = wanted_ends(p)[owner] - p.operations["quickest"], p.operations["tail"]
        claims["weight"] = np.log(np.maximum((p.orders["late_rate"] + p.makespan_rate)[owner] / scales.rate, 0.01))
        return claims

    def _lengths(self, worth: Floats | None) -> Floats:
        """[operation] as logarithms."""
        p = self._hub.problem
        work = by_operation(p, p.options["work"] * (1 if worth is None else worth[p.options["machine"]]))
        if worth is not None:
            so_far = np.cumsum(work)
            work += so_far[p.orders["last"][p.operations["order"]]] - so_far
        return np.log(work / self._repairer.scales.work + 0.05)
