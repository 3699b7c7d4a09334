"""The search for any timetable that keeps the hard rules, where the ordinary one has found none.

All costs are taken away, and each deadline becomes a due date with a price of its own. The price of one that stays
missed rises until its order gets through, at the expense of others, whose prices then rise in turn.
"""

from itertools import cycle

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.improve.local_search import LocalSearch
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import best_of
from scheduler.solve.relax.augmented.search import AugmentedSearch
from scheduler.solve.relax.jobs.overload import deadlines_as_due_dates
from scheduler.solve.strategy.portfolio import Mix

HEAT = 0.06  # in typical costs
GROWTH, FADING, DEAREST = 1.5, 0.9, 1000  # of a deadline's price in each turn; the cheapest is 1
SECONDS = 0.03, 1e-4  # for a turn: at least, and per operation
FIRMEST = 0.7  # start of the augmented Lagrangian's penalty, as a share of its way


def seek_valid(incumbent: Incumbent, mix: Mix, prices: bool, *seed: int) -> Task:
    """Until there is a valid timetable, or a proof that there is none."""
    p, judge, rng = deadlines_as_due_dates(incumbent.problem), Repairer(incumbent.problem), np.random.default_rng(seed)
    repairer, rates = Repairer(p), p.orders["late_rate"]
    own = Incumbent(p, incumbent.budget, current := repairer.timed(incumbent.best))
    local_search, augmented = LocalSearch(own, repairer, *seed, 1), AugmentedSearch(own, repairer, *seed, 2)
    seconds, settings = max(SECONDS[0], SECONDS[1] * len(p.operations)), mix.settings_for_dates
    turns = ["sequences"] * mix.polish + ["list"] * (mix.polish and mix.small) + ["augmented"] * prices
    for turn in cycle(turns):
        if turn == "augmented":
            yield from augmented.task(3 * seconds, settings.firmer(rng.uniform(0, FIRMEST)), current)
            own.prices, current = augmented.prices, best_of(augmented.result, repairer.timed(current))
        else:
            if turn == "list":
                yield from local_search.listed(current, seconds, HEAT, HEAT / 5, whole=False)
            else:
                yield from local_search.sequences(current, seconds, HEAT, HEAT / 5)
            current = local_search.result
        incumbent.offer(judge.timed(current))
        if not incumbent.best.excess or np.isinf(incumbent.bound):
            return
        missed = current.end[p.orders["last"]] > p.orders["due"]
        rates[:] = np.where(rates > 0, np.minimum((1 + FADING * (rates - 1)) * GROWTH**missed, DEAREST), 0)
        yield
