"""The phases that the strategies are made of. Each is one worker's task for about so many seconds."""

import math
from itertools import chain, count, takewhile

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.construct.rule_tuning import RuleSettings, RuleTuning
from scheduler.solve.improve.window_search import WindowSearch
from scheduler.solve.model.problem import NEVER, Problem
from scheduler.solve.relax.augmented.search import AugmentedSearch, AugmentedSettings
from scheduler.solve.relax.jobs import overload
from scheduler.solve.relax.jobs.decomposition import JOB_PRICES
from scheduler.solve.relax.jobs.pricing import Pricing
from scheduler.solve.relax.marginal_prices import marginal_prices
from scheduler.solve.relax.units.task import unit_task
from scheduler.solve.strategy.deadline_search import seek_valid
from scheduler.solve.strategy.worker import Worker

LATER_PRICES = 7 / 3  # first job prices are sized for so many times their own time, since a later phase goes on
COARSE_CELLS = 600_000  # of the coordinator's grid, for each second that it has: enough for some 150 sweeps
ROUGH = AugmentedSettings(0.8, 1.2, floor=1, step=0.4, slack=1, decay=0.05, drift=0.3, fineness=4, reach=5)
HARD_RULES = 0.7  # of the time left

# Factors on the rule's first settings. With months of work to choose from, a machine can afford to be choosy.
CHOOSY = (0.45, 1, 1, 1, 2.5, 3, 0.25, 4)
# And for a shop that cannot serve all: it should first finish the orders that need the least of its dear machines.
FULL = (0.75, 2.5, 0.6, 1.2, 15, 1.5, 1.6, 1.2)
TRIES_PER_REPRICING = 4
REPRICING = 0.05, 0.4  # how far the machines' worth moves toward their latest prices


def first_job_prices(w: Worker, seconds: float) -> Task:
    """Until they are good enough to make timetables from."""
    pricing = Pricing(w.incumbent, LATER_PRICES * seconds)
    w.job_prices = pricing, pricing.climb()
    yield from w.budget.limited(takewhile(lambda _: not pricing.usable, w.job_prices[1]), seconds)


def more_job_prices(w: Worker, seconds: float) -> Task:
    assert w.job_prices is not None
    pricing, climb = w.job_prices
    yield from w.budget.limited(chain(climb, pricing.refine()), seconds / (1 + w.alone))


def brief_job_prices(w: Worker, seconds: float) -> Task:
    """Where the units will give the better bound."""
    pricing = Pricing(w.incumbent, seconds)
    yield from w.budget.limited(takewhile(lambda _: not pricing.usable, pricing.climb()), seconds)


def job_prices_again(w: Worker, seconds: float) -> Task:
    """Where even brief job prices proved more than the units, they deserve their full time."""
    if w.incumbent.proven_by is JOB_PRICES:
        pricing = Pricing(w.incumbent, seconds := seconds / (1 + w.alone))
        yield from w.budget.limited(chain(pricing.climb(), pricing.refine()), seconds)


def coarse_job_prices(w: Worker, seconds: float) -> Task:
    """For the bound of a vast plant."""
    yield from w.budget.limited(Pricing(w.incumbent, seconds, max(1, COARSE_CELLS * seconds)).climb(), seconds)


def unit_prices(w: Worker, seconds: float) -> Task:
    task = unit_task(w.incumbent, w.approach.seed, w.approach.polish)
    yield from w.budget.limited(task, 0.7 * w.budget.total if w.alone else seconds)


def brief_unit_prices(w: Worker, seconds: float) -> Task:
    yield from w.budget.limited(unit_task(w.incumbent, w.approach.seed, False), seconds)


def rough_augmented_prices(w: Worker, seconds: float) -> Task:
    """Over a long horizon the augmented Lagrangian does not settle, but its prices do see the changeovers."""
    search = AugmentedSearch(w.incumbent, w.repairer, *w.seed)
    yield from search.task(seconds, ROUGH)
    w.incumbent.prices = search.prices


def seek_overload(w: Worker, seconds: float) -> Task:
    if w.incumbent.best.excess:
        yield from w.budget.limited(overload.seek_overload(w.incumbent), seconds)


def share_prices(w: Worker, _: float) -> Task:
    w.shared.priced = True
    yield from ()


def end_proving(w: Worker, _: float) -> Task:
    w.shared.proving = False
    yield from ()


def await_prices(w: Worker, seconds: float) -> Task:
    """Tune the dispatching rule, and polish what there is."""
    until, turn_seconds = w.budget.now() + seconds, min(0.02 * w.budget.total, 0.0005 * len(w.problem.operations))
    for turn in takewhile(lambda turn: turn == 0 or not (w.shared.priced or w.budget.now() >= until), count()):
        if turn and w.approach.polish:
            yield from w.rounds.local_search.sequences(w.incumbent.best, 2 * turn_seconds, 0.1, 0.02)
        else:
            yield from w.rule_tuning(turn).task(turn_seconds)


def one_round(w: Worker, _: float) -> Task:
    return w.rounds.make()


def rounds(w: Worker, seconds: float) -> Task:
    """A later phase goes on where this one has stopped."""
    until = w.budget.now() + seconds
    yield from takewhile(lambda _: w.budget.now() < until or until >= w.budget.total, w.round_task)


def meet_hard_rules(w: Worker, _: float) -> Task:
    if w.incumbent.best.excess and math.isfinite(w.incumbent.bound):
        task = seek_valid(w.incumbent, w.shared.portfolio.mix, w.approach.prices, *w.seed)
        yield from w.budget.limited(task, HARD_RULES * w.budget.left())


def tune_rule_by_period(w: Worker, seconds: float) -> Task:
    return w.rule_tuning().task(seconds)


def tune_rule_for_windows(w: Worker, seconds: float) -> Task:
    w.shared.rule = w.rule_tuning()
    return w.shared.rule.task_for_all_time(seconds)


def tune_rule_until_priced(w: Worker, seconds: float) -> Task:
    return takewhile(lambda _: not w.shared.priced, tune_rule_for_windows(w, seconds))


def tune_rule_together(w: Worker, seconds: float) -> Task:
    """Each try takes long, so every worker varies the best settings that any has found."""
    p, shared, until, rng = w.problem, w.shared, w.budget.now() + seconds, np.random.default_rng(w.seed)
    tuning, campaigns = w.rule_tuning(), shared.portfolio.mix.campaigns
    first = tuning.settings.logarithms
    yield
    if w.approach.prices:
        prices = marginal_prices(p, w.incumbent.best)
        w.incumbent.prices = w.incumbent.prices or prices
        if campaigns:
            tuning.heed(prices.rates(p, 0, NEVER))
    if shared.rule is None:
        tuning.attempt(first + np.log(CHOOSY))
        yield
        if not campaigns:
            tuning.attempt(first + np.log(FULL), 1.0 - p.machines["unlimited"])
    for turn, _ in enumerate(chain([None], tuning.task_for_all_time(until - w.budget.now()))):
        with shared.lock:
            if shared.rule is None or tuning.result.rank < shared.rule.result.rank:
                shared.rule = tuning
            tuning.result, tuning.settings = shared.rule.result, shared.rule.settings
        if w.approach.prices and turn % TRIES_PER_REPRICING == 1:
            _reprice(p, tuning, rng.uniform(*REPRICING))
        yield


def _reprice(p: Problem, tuning: RuleTuning, share: float) -> None:
    """The prices of one timetable are mostly chance, so the machines' worth is a mean of many."""
    logarithms, _, _, worth = tuning.settings
    if worth is not None and (rates := marginal_prices(p, tuning.result).rates(p, 0, NEVER)).any():
        tuning.attempt(logarithms, worth + share * (rates / rates.mean() - worth))


def open_windows(w: Worker, seconds: float) -> Task:
    settings = w.shared.rule.settings if w.shared.rule else RuleSettings.first(w.incumbent)
    if w.shared.priced:
        yield from WindowSearch(w.incumbent, w.repairer, w.incumbent.prices, *w.seed).roll(settings, seconds)


def closed_windows(w: Worker, _: float) -> Task:
    prices = marginal_prices(w.problem, w.incumbent.best) if w.approach.prices else None
    if w.shared.portfolio.mix.campaigns:
        w.incumbent.prices = prices
    search = WindowSearch(w.incumbent, w.repairer, prices, *w.seed)
    return search.sweep(w.shared.draft, w.number / w.approach.workers % 1)
