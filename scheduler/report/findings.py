"""What the reports say about a plan, in a planner's words."""

import math
from collections import Counter
from dataclasses import asdict
from typing import NamedTuple

from scheduler.planning.explain.reasons import Cause
from scheduler.planning.results.facts import PlanFacts
from scheduler.planning.results.workload import busiest
from scheduler.report import words
from scheduler.report.capacity import Bottleneck, Capacity
from scheduler.report.timeline import Timeline

CAUSE_WORDS: dict[Cause, str] = {
    "overdue": "Already overdue",
    "released": "Released too late",
    "impossible": "Impossible even on an empty floor",
    "failures": "Expected failures",
    "queue": "Waiting for a machine",
    "people": "Waiting for people",
    "tools": "Waiting for a tool",
    "changeover": "Changeovers",
    "closed": "Closed time",
    "failed": "Failed attempts",
    "idle": "Held back for other work",
    "past": "Stood still before this plan",
    "work": "Slow machines",
    "hold": "Required waits",
    "pin": "Waiting for a pinned start",
}
BEYOND_HELP = ("overdue", "released", "impossible")
NOTABLE_CHANGEOVERS = 0.02  # of the time in use
STOPPAGES_NAMED = 3
BUSY_CREW = 2 / 3  # of the time available
COST_WORDS = {
    "lateness": "Lateness, weighted",
    "earliness": "Earliness, weighted",
    "makespan": "Time to the last end",
    "routing": "Choice of machines",
    "changeovers": "Changeovers",
}
STOP_WORDS = {
    "limit": "it reached its limit",
    "gap": "no better plan exists",
    "stall": "nothing had improved for a while",
    "interrupt": "it was interrupted",
}


class KeyFigure(NamedTuple):
    label: str
    value: str
    note: str


class Findings:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.plan, self.clock = timeline, timeline.plan, timeline.clock
        self.capacity = Capacity(timeline)
        # Prices carried over from an earlier search can outlast the cost that they were to cut.
        self.bottlenecks = self.capacity.bottlenecks() if self.plan.cost or self.plan.odds else []
        self.has_due_dates = any(order.due is not None for order in self.plan.plant.active_orders.values())
        self.changeover_time = sum(bar.changeover for lane in timeline.machines for bar in lane.bars)

    @property
    def headline(self) -> str:
        orders, late = len(self.plan.plant.active_orders), self.plan.late_orders
        if not orders:
            return "There are no open orders to plan"
        everything = "The one order is" if orders == 1 else f"All {orders:,} orders are"
        if not self.has_due_dates:
            return f"{everything} done by {words.when(self.clock, max(self.plan.ends.values()), closing=True)}"
        proviso = " if nothing fails" if self.plan.odds else ""
        if late in (0, orders):
            return f"{everything} late" if late else f"{everything} on time{proviso}"
        return f"{orders - late:,} of {orders:,} orders {'is' if orders - late == 1 else 'are'} on time{proviso}"

    @property
    def scope(self) -> str:
        plant = self.plan.plant
        period = words.period(self.clock, self.timeline.start, self.timeline.end, year=True)
        zone = f" ({self.clock.timezone})" if self.clock.dated and self.clock.timezone else ""
        work = f"{words.counted(len(self.plan.schedule), 'operation')}"
        return f"{period[0].upper()}{period[1:]}{zone} · {work} on {words.counted(len(plant.machine_named), 'machine')}"

    @property
    def key_figures(self) -> list[KeyFigure]:
        plan, clock, figures = self.plan, self.clock, []
        if self.has_due_dates:
            worst = words.total(clock, max(plan.lateness.values()))
            note = f"{words.counted(plan.late_orders, 'late order')}, the worst by {worst}"
            lateness = words.total(clock, sum(plan.lateness.values()))
            figures.append(KeyFigure("Total lateness", lateness, note if plan.late_orders else "No order is late"))
        if plan.odds and self.has_due_dates:
            expected = sum(odds.on_time for odds in plan.odds.orders.values())
            note = f"of {words.counted(len(plan.odds.orders), 'order')}, with failures"
            figures.append(KeyFigure("Expected on time", words.number(expected), note))
        changeovers = sum(bar.changeover > 0 for lane in self.timeline.machines for bar in lane.bars)
        note = f"in {words.counted(changeovers, 'changeover')}" if changeovers else "None are needed"
        figures.append(KeyFigure("Changeover time", words.total(clock, self.changeover_time), note))
        if plan.ends:
            last = max(plan.ends.values())
            note = f"{words.total(clock, last)} after the start"
            if clock.dated:
                figures.append(
                    KeyFigure("Last order ends", words.day(clock, last), f"at {clock.moment(last):%H:%M}, {note}")
                )
            else:
                figures.append(KeyFigure("Last order ends", words.total(clock, last), "after the start"))
        return [*figures, KeyFigure("Against the best possible", *_quality(plan))]

    @property
    def conflict(self) -> str | None:
        """The heading over the broken rules, if there are any."""
        if not self.plan.violations:
            return None
        broken = f"This plan breaks {words.counted(len(self.plan.violations), 'hard rule')}."
        if self.plan.impossible:
            return f"{broken} It is proven that no plan can keep them all."
        return f"{broken} No plan that keeps them all was found, though one may exist."

    @property
    def causes(self) -> list[tuple[str, int]]:
        """How many late orders have each main cause, the commonest first."""
        reasons = self.timeline.tables.reasons
        counts = Counter(reason.cause for order, reason in reasons.items() if self.plan.lateness[order])
        return [(CAUSE_WORDS[cause], count) for cause, count in counts.most_common()]

    @property
    def troubled_orders(self) -> list[str]:
        """Late orders, the latest first, then those at risk, the least sure first."""
        odds, late = self.plan.odds, self.plan.lateness
        return sorted(
            self.timeline.tables.reasons, key=lambda name: (-late[name], odds.orders[name].on_time if odds else 0)
        )

    @property
    def advice(self) -> list[str]:
        plan, advice = self.plan, self._stoppages()
        if self.bottlenecks:
            advice.append(self._more_time(self.bottlenecks[0]))
        elif plan.cost:
            advice += self._busiest()
        if lost := sum(reason.cause in BEYOND_HELP for reason in self.timeline.tables.reasons.values()):
            advice.append(
                f"{words.counted(lost, 'late order')} would be late even on an empty floor. "
                "No change of sequence helps: it takes a new due date, an earlier release or more open time, "
                "such as a row in the overtime table."
            )
        if self.changeover_time > NOTABLE_CHANGEOVERS * self.capacity.busy.sum():
            lane = max(self.timeline.machines, key=lambda lane: sum(bar.changeover for bar in lane.bars))
            portion = words.percent(min(1, self.changeover_time / max(1, self.capacity.busy.sum())))
            most = words.total(self.clock, sum(bar.changeover for bar in lane.bars))
            advice.append(
                f"Changeovers take {portion} of the time that machines are in use; most on {lane.machine}, {most}."
            )
            advice += self._changeover_crew()
        return advice or ["Nothing stands out: no order is late, and no machine holds the plan back."]

    @property
    def cost_meaning(self) -> str:
        """What a point of cost stands for, since it is no currency."""
        unit = self.clock.time_unit[:-1]
        plant = self.plan.plant
        sentences = [f"One point of cost is one order of weight 1 ending one {unit} late."] * self.has_due_dates
        for weight, what in (
            (plant.makespan_weight, "until the last order ends"),
            (plant.settings.changeover_weight, "of changeover"),
        ):
            if weight:
                sentences.append(f"Each {unit} {what} adds {words.number(weight)} to the cost.")
        return " ".join(sentences)

    @property
    def costs(self) -> list[tuple[str, float]]:
        plan = self.plan
        rows = [(COST_WORDS[part], value) for part, value in asdict(plan.cost_parts).items() if value]
        rows.append(("Cost if nothing fails" if plan.odds else "Cost of this plan", plan.cost))
        if plan.odds:
            rows.append(("Expected cost with failures", plan.odds.expected_cost))
        if plan.lower_bound is not None:
            rows.append(("No plan can cost less than", plan.lower_bound))
        return rows

    @property
    def risks(self) -> list[str]:
        """What failures cost, and the hard rules that they may break."""
        odds = self.plan.odds
        if odds is None:
            return []
        expected, error = words.number(odds.expected_cost), words.number(odds.standard_error)
        risks = [
            f"Over {words.counted(odds.runs, 'simulated run')} the cost averages {expected} (standard error {error}), "
            f"against {words.number(self.plan.cost)} if nothing fails."
        ]
        if odds.blind_cost is not None:
            blind, saved = words.number(odds.blind_cost), odds.blind_cost - odds.expected_cost
            verdict = f"saves {words.number(saved)}" if saved > 0 else "saves nothing here"
            risks.append(f"A plan that ignores failures would average {blind}, so planning for them {verdict}.")
        for rule, chances in (
            ("missing a deadline", {name: order.misses_deadline for name, order in odds.orders.items()}),
            ("waiting longer than allowed", {name: order.breaks_max_wait for name, order in odds.orders.items()}),
            ("missing a pin", {name: order.misses_pin for name, order in odds.orders.items()}),
            ("work running on after a machine, its people or its tools are gone", odds.overruns),
        ):
            if exposed := sorted((name for name in chances if chances[name]), key=lambda name: -chances[name]):
                listed = ", ".join(f"{name} {words.percent(chances[name])}" for name in exposed[:8])
                more = f", and {len(exposed) - 8:,} more" if len(exposed) > 8 else ""
                risks.append(f"Chance of {rule}: {listed}{more}.")
        return risks

    def _busiest(self) -> list[str]:
        machines, load = self.capacity.busiest()[:1], busiest(self.plan)
        if load and all(load.share > share for _, share in machines):
            share = words.percent(load.share)
            return [f"No machine is as busy as {load.name}, in use for {share} of the time available."]
        return [
            f"The busiest machine is {machine}, in use for {words.percent(share)} of its open time."
            for machine, share in machines
        ]

    def _changeover_crew(self) -> list[str]:
        """Prices see little of changeovers, and so can miss the people who do them."""
        plant, load = self.plan.plant, busiest(self.plan)
        crews = {crew for row in plant.needs if row.during == "changeover" for crew in plant.serving[row.need]}
        if not (self.plan.cost and load and load.name in crews and load.share >= BUSY_CREW):
            return []
        return [
            f"Changeovers need {load.name}, in use for {words.percent(load.share)} of the time available. "
            "One more person there may help more than time on any machine: add one, and plan again."
        ]

    def _stoppages(self) -> list[str]:
        rows = sorted((row for row in self.plan.plant.downtime if row.end is None), key=lambda row: row.start)
        crews = {crew.name for crew in self.plan.plant.crews}
        said = [
            f"{f'{words.number(row.amount)} of ' if row.amount else ''}"
            f"{row.machine or 'The whole plant'} is {'away' if row.machine in crews else 'down'} "
            f"from {words.when(self.clock, row.start)} until further notice"
            f"{f' ({row.reason})' * bool(row.reason)}."
            for row in rows[:STOPPAGES_NAMED]
        ]
        if rows[STOPPAGES_NAMED:]:
            said.append(f"In all, {len(rows):,} rows of downtime have no end.")
        return [" ".join([*said, "Once the end is known, enter it in the downtime table."])] if said else []

    def _more_time(self, bottleneck: Bottleneck) -> str:
        return (
            f"More time {'from' if bottleneck.people else 'on'} {bottleneck.name} would help most: from "
            f"{words.period(self.clock, bottleneck.start, bottleneck.end)}, "
            f"one more hour is estimated to cut the cost by {words.number(bottleneck.worth)}."
        )


def _quality(plan: PlanFacts) -> tuple[str, str]:
    if plan.gap is None:
        return "Not rated", "Hard rules are broken"
    if plan.gap == 0:
        return "The best", "Proven: no plan costs less"
    if plan.gap > 0.999:
        return "Not proven", "No useful limit on the cost was found"
    gap = f"{math.ceil(round(plan.gap * 1000, 6)) / 10:g}%"  # up, because it is a promise
    return f"Within {gap}", f"Proven: no plan saves more than {gap}"
