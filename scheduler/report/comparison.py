"""The chart of each method's bound against time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from scheduler.planning.comparing import CONTENDERS, Entry, standings
from scheduler.report.palette import CATEGORIES, INK, MUTED, RULE

COLOURS = (INK, *(colour for colour in CATEGORIES if colour != "#f0e442"))  # a thin yellow line is hard to see


def write_comparison_chart(entries: Sequence[Entry], title: str, path: Path) -> None:
    """On the left the bounds. On the right how far each is from the best, where small differences show."""
    rank = {row.method: place for place, row in enumerate(standings(entries))}
    entries = sorted((entry for entry in entries if entry.samples), key=lambda entry: rank[entry.method])
    finals = np.array([entry.samples[-1].lower_bound for entry in entries] or [0.0])
    best = finals.max()
    cost = min((entry.cost for entry in entries if entry.cost is not None), default=best)
    reach = 1.1 * max(best - np.quantile(finals, 0.1), cost - best, 1e-4 * abs(best)) or 1.0
    figure = Figure(figsize=(12, 5), dpi=110, layout="constrained")
    bounds, shortfalls = figure.subplots(1, 2, sharex=True)
    for entry in entries:
        seconds, bound = np.array([(sample.seconds, sample.lower_bound) for sample in entry.samples]).T
        number = CONTENDERS.index(entry.method)
        style = {"color": COLOURS[number % len(COLOURS)], "dashes": (4, 2) if number >= len(COLOURS) else ()}
        bounds.step(seconds, bound, where="post", label=entry.method, **style)
        shortfalls.step(seconds, np.maximum(best - bound, reach / 1000), where="post", **style)
    if any(entry.cost is not None for entry in entries):
        bounds.axhline(cost, color=MUTED, linestyle=":", label="best cost found")
    bounds.set(ylim=(best - reach, max(cost, best) + reach / 10), ylabel="proven bound (higher is better)")
    bounds.yaxis.set_major_formatter(StrMethodFormatter("{x:,.8g}"))
    shortfalls.set(yscale="log", ylim=(reach / 1200, 3 * reach), ylabel="short of the best bound (lower is better)")
    for axes in (bounds, shortfalls):
        axes.set(xlabel="seconds", xlim=(0, None))
        axes.grid(color=RULE)
    figure.suptitle(title, parse_math=False)
    if entries:
        figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path)
