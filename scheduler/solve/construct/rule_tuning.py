"""Tunes the dispatching rule to the plant at hand."""

from typing import NamedTuple

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.construct.dispatching import CALL, QUEUE, RULE, URGENCY, Dispatcher, dispatch
from scheduler.solve.construct.first_plans import wanted_ends
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.pools import sharers
from scheduler.solve.model.problem import NEVER, Floats, Records, staffed
from scheduler.solve.model.scales import by_operation
from scheduler.solve.schedule.decoder import DEPTH, begin_decoding, new_decoding
from scheduler.solve.schedule.placing import Criteria
from scheduler.solve.schedule.sequences import times_in

WORK_PER_SLICE = 3_000_000
PERIODS = 32
LONG_QUEUE = 300
DEAR, MOST_PRICE_FACTOR = 10, 4  # a price, in multiples of a typical order's rate, at which waste begins to weigh more
# Where the tuning starts, in multiples of the problem's scales.
FIRST = {"slack": 0.2, "lead": 1, "changeover": 2, "changeover_cost": 2, "idle": 1.5, "slowness": 1.5, "brevity": 0.3}
WASTE_RATE = 0.4


class RuleSettings(NamedTuple):
    logarithms: Floats  # [period, field of RULE]
    origin: int
    period: int  # seconds
    worth: Floats | None = None  # [machine] about 1. With it, a job's length is the worth of all its order's work left.

    @staticmethod
    def first(incumbent: Incumbent) -> "RuleSettings":
        origin = int(incumbent.problem.orders["release"].min())
        logarithms = np.tile(np.log([*FIRST.values(), WASTE_RATE]), (PERIODS, 1))
        return RuleSettings(logarithms, origin, 1 + (int(incumbent.best.end.max()) - origin) // PERIODS)


class RuleTuning:
    """An evolution strategy with one parent. `result` is the timetable that `settings` give."""

    def __init__(self, incumbent: Incumbent, repairer: Repairer, settings: RuleSettings, *seed: int) -> None:
        self._incumbent, self._repairer, self.settings, p = incumbent, repairer, settings, incumbent.problem
        self._rng = np.random.default_rng(seed)
        self._decoding, self._urgencies = new_decoding(p), self._make_urgencies()
        room = np.bincount(p.options["machine"], sharers(p), len(p.machines)).astype(np.int64)
        self._calls, self._queues = np.zeros(room.sum(), CALL), np.zeros(len(room), QUEUE)
        self._queues["first"] = self._queues["stop"] = np.cumsum(room) - room
        self._queues["calls_at"], self._queues["price_factor"] = NEVER, 1
        kinds = np.unique(p.options[["machine", "claims"]][len(p.machines) :]) if staffed(p) else p.options[:0]
        self._queues["uniform"] = np.bincount(kinds["machine"], minlength=len(room)) == 1
        self._work, self._worth = 0, settings.worth
        self._urgencies["length"] = self._lengths(self._worth)
        self.result = incumbent.best.ranked_last()
        self.attempt(settings.logarithms)

    def heed(self, rates: Floats) -> None:
        """From now on, a machine with a high price per second minds more about wasting its time."""
        price_factor = np.sqrt(1 + rates / (DEAR * self._repairer.scales.rate)).clip(max=MOST_PRICE_FACTOR)
        self._queues["price_factor"], self._queues["insists"] = price_factor, price_factor > MOST_PRICE_FACTOR / 2

    def task(self, seconds: float) -> Task:
        """First one rule for all time. Then it changes only from some period on, a later and later one, so that what
        went well before that period is kept."""
        for passed in self._incumbent.budget.lasting(seconds):
            yield from self._vary(None if passed < 0.3 else (passed - 0.3) / 0.7 * PERIODS)

    def task_for_all_time(self, seconds: float) -> Task:
        for _ in self._incumbent.budget.lasting(seconds):
            yield from self._vary(None)

    def task_from(self, instant: int, seconds: float) -> Task:
        """Change the rule only from about this instant on."""
        for _ in self._incumbent.budget.lasting(seconds):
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
        p, scales = self._incumbent.problem, self._repairer.scales
        if (worth := self.settings.worth if worth is None else worth) is not self._worth:
            self._urgencies["length"], self._worth = self._lengths(worth), worth
        rules = np.exp(logarithms).view(RULE)[:, 0]
        for name in ("slack", "changeover", "idle", "slowness"):
            rules[name] /= scales.work
        rules["changeover_cost"] /= scales.cost
        rules["waste_rate"] *= scales.rate
        lists = (self._calls, self._queues.copy(), np.full(len(p.orders), -1))
        dispatcher = Dispatcher(self._urgencies, rules, self.settings.origin, self.settings.period, *lists, LONG_QUEUE)
        criteria = Criteria(scales.rate, 0.0, np.full(len(p.operations), -1), self._repairer.pool_of, DEPTH)
        begin_decoding(p, self._decoding, criteria)
        self._work += dispatch(p, self._decoding, criteria, dispatcher) + 100_000 + 300 * len(self._decoding.nodes)
        timetable = self._repairer.timed(times_in(p, self._decoding.nodes))
        if timetable.rank <= self.result.rank:
            self.result, self.settings = timetable, self.settings._replace(logarithms=logarithms, worth=worth)
            self._incumbent.offer(timetable)

    def _make_urgencies(self) -> Records:
        p, scales = self._incumbent.problem, self._repairer.scales
        owner, urgencies = p.operations["order"], np.zeros(len(p.operations), URGENCY)
        urgencies["wanted"], urgencies["tail"] = wanted_ends(p)[owner] - p.operations["quickest"], p.operations["tail"]
        urgencies["weight"] = np.log(np.maximum((p.orders["late_rate"] + p.makespan_rate)[owner] / scales.rate, 0.01))
        limited = p.operations["latest"] < NEVER  # by a pin or a hold time, which no due date outweighs
        urgencies["wanted"] = np.minimum(urgencies["wanted"], p.operations["latest"] + p.operations["tail"])
        urgencies["weight"][limited] = urgencies["weight"].max() + 1
        return urgencies

    def _lengths(self, worth: Floats | None) -> Floats:
        """[operation] as logarithms."""
        p = self._incumbent.problem
        work = by_operation(p, p.options["work"] * (1 if worth is None else worth[p.options["machine"]]))
        if worth is not None:
            so_far = np.cumsum(work)
            work += so_far[p.orders["last"][p.operations["order"]]] - so_far
        return np.log(work / self._repairer.scales.work + 0.05)
