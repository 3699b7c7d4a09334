"""Which searches run on which plant, on which worker and for how long. No other file decides that.

A strategy is a list of phases. Each worker goes through those for which it has all the `needs`:

first, other            which worker it is
alone, accompanied      whether it is the only one
prices, unpriced        whether the method has prices
jobs, units             the decompositions in use; "jobs-only" if there are no units
polish, unpolished      whether local search is wanted
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.model.problem import NEVER, Problem, staffed
from scheduler.solve.model.rules import Rule, uses
from scheduler.solve.relax.augmented.search import AugmentedSettings
from scheduler.solve.relax.units.stages import units_matter
from scheduler.solve.strategy import phases
from scheduler.solve.strategy.portfolio import Maker, Mix
from scheduler.solve.strategy.worker import Approach, Worker

SMALL = 1000  # operations, up to which the decoder is quick enough for a search on their list
LONG = 1400  # from here on, the augmented Lagrangian settles too slowly amid changeovers
VAST = 8000  # and from here on there is time for one round only,
LONG_QUEUES = 75  # unless a machine has fewer operations than this: then the coordinator's grid is still fine enough


class Phase(NamedTuple):
    run: Callable[[Worker, float], Task]
    needs: str = ""
    lasts: float = 1.0  # at most, as a share of all the time
    until: float = 1.0  # the share of all the time by which it ends


ROUNDS = (Phase(phases.rounds, until=0.15), Phase(phases.meet_hard_rules), Phase(phases.rounds))
SWEEP = (Phase(phases.meet_hard_rules), Phase(phases.closed_windows, "polish"))

STRATEGIES: dict[str, tuple[Phase, ...]] = {
    "ordinary": (
        Phase(phases.first_job_prices, "first jobs-only", lasts=0.15),
        Phase(phases.brief_job_prices, "first jobs units", lasts=0.02),
        Phase(phases.share_prices, "first"),
        Phase(phases.await_prices, "other prices", until=0.15),
        Phase(phases.await_prices, "unpriced", until=0),
        Phase(phases.one_round, "alone jobs"),  # good bounds need a good plan
        Phase(phases.more_job_prices, "first jobs-only", lasts=0.2),
        Phase(phases.seek_overload, "first prices", lasts=0.1),
        Phase(phases.unit_prices, "first units"),
        Phase(phases.job_prices_again, "first jobs units", lasts=0.2),
        Phase(phases.end_proving, "first"),
        *ROUNDS,
    ),
    "long, with changeovers": (
        Phase(phases.brief_job_prices, "first jobs", lasts=0.02),
        Phase(phases.brief_unit_prices, "first units", lasts=0.02),
        Phase(phases.rough_augmented_prices, "first prices", lasts=0.11),
        Phase(phases.share_prices, "first"),
        Phase(phases.end_proving, "first"),
        Phase(phases.tune_rule_until_priced, "other prices polish"),
        Phase(phases.tune_rule_for_windows, "alone prices polish", lasts=0.15),
        Phase(phases.open_windows, "prices polish", until=0.88),
        Phase(phases.tune_rule_by_period, "unpriced polish", until=0.7),
        Phase(phases.tune_rule_by_period, "unpolished"),
        *ROUNDS,
    ),
    "vast, with changeovers": (
        Phase(phases.brief_unit_prices, "first units", lasts=0.02),
        Phase(phases.tune_rule_together, "polish", until=0.45),
        Phase(phases.tune_rule_together, "unpolished"),
        Phase(phases.share_prices, "first"),
        Phase(phases.end_proving, "first"),
        *SWEEP,
    ),
    "vast": (
        Phase(phases.brief_unit_prices, "first units", lasts=0.02),
        Phase(phases.tune_rule_together, "first jobs", until=0.25),
        Phase(phases.coarse_job_prices, "alone jobs", lasts=0.06),
        Phase(phases.coarse_job_prices, "first jobs accompanied", until=0.45),
        Phase(phases.tune_rule_together, "polish", until=0.45),
        Phase(phases.tune_rule_together, "unpolished"),
        Phase(phases.share_prices, "first"),
        Phase(phases.end_proving, "first"),
        *SWEEP,
    ),
}

# Where the augmented Lagrangian's first settings differ from its defaults.
AMID_CHANGEOVERS = AugmentedSettings(
    0.3, 1.5, floor=0.8, step=0.35, slack=1.1, warmth=0.5, decay=0.09, drift=0.1, reach=6
)
FOR_MAKESPAN = AugmentedSettings(0.09, 0.9, floor=0.22, step=0.07, slack=0.9, decay=0.015)
FOR_BOTH = AMID_CHANGEOVERS._replace(
    first_penalty=0.11, last_penalty=0.45, floor=0.22, step=0.3, fineness=11, reach=4.5, squeeze=0.04
)


def strategy_for(p: Problem) -> str:
    size, campaigns = len(p.operations), has_campaigns(p)
    if staffed(p):  # a window would have to hold its people for all that lies outside
        return "ordinary"
    if size > VAST and (campaigns or size > LONG_QUEUES * len(p.machines)):
        return "vast, with changeovers" if campaigns else "vast"
    return "long, with changeovers" if campaigns and size > max(LONG, len(p.orders)) else "ordinary"


def mix_for(p: Problem, approach: Approach) -> Mix:
    """What a round is made of."""
    campaigns, makespan = has_campaigns(p), bool(p.makespan_rate > p.orders["late_rate"].mean())
    settings = (AMID_CHANGEOVERS, FOR_BOTH) if campaigns else (AugmentedSettings(), FOR_MAKESPAN)
    small = len(p.operations) <= SMALL
    makers: tuple[Maker, ...] = ("augmented" if approach.prices else "rule",)
    # Taking whole orders in turn keeps campaigns and hold times; elsewhere it only wastes machine time.
    if approach.polish and (campaigns or np.any(p.options["max_wait"] < NEVER)):
        makers += ("orders",)
    heat = 0.15 if makespan else 1.0 if campaigns else 0.3
    # Where orders have one step, no machine waits for another, and all time that is saved shortens the makespan.
    parallel = makespan and campaigns and len(p.orders) == len(p.operations)
    return Mix(
        makers=makers if strategy_for(p) == "ordinary" else (),
        settings=settings[makespan],
        settings_for_dates=settings[0],
        heat=heat,
        waste=0.7 if parallel else 0.5 * heat,
        campaigns=campaigns,
        small=small,
        # With no campaigns to break up, letting the decoder close the gaps reaches further than moving operations.
        by_list=small and not campaigns and not makespan,
        polish=approach.polish,
    )


def traits_of(p: Problem, approach: Approach, worker: int) -> set[str]:
    """The `needs` that this worker meets."""
    worthwhile = approach.decomposition == "auto" and not strategy_for(p).startswith("vast") and units_matter(p)
    units = approach.prices and (approach.decomposition == "units" or worthwhile) and not uses(p, Rule.STAFFED_HOURS)
    jobs = approach.prices and not (units and approach.decomposition == "units")
    facts = {
        "first": worker == 0,
        "other": worker > 0,
        "alone": worker == 0 and approach.workers == 1,
        "accompanied": approach.workers > 1,
        "prices": approach.prices,
        "unpriced": not approach.prices,
        "jobs": jobs,
        "units": units,
        "jobs-only": jobs and not units,
        "polish": approach.polish,
        "unpolished": not approach.polish,
    }
    return {name for name, holds in facts.items() if holds}


def has_campaigns(p: Problem) -> bool:
    """Whether changeovers weigh enough to shape the search."""
    return len(p.changeovers) > 1 and units_matter(p)
