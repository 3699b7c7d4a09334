"""Which machines can stand in for each other, and which operations may use them."""

import numpy as np

from scheduler.solve.model.problem import Ints, Mask, Problem


def sequenced_machines(p: Problem) -> Mask:
    """The machines to which changeover rules apply."""
    sequenced = np.zeros(len(p.machines), bool)
    sequenced[p.options["machine"][p.options["same"] > 0]] = True
    return sequenced


def exchangeable_machines(p: Problem) -> Ints:
    """[machine] a number that identical machines share, unless it matters what each of them ran last."""
    keys = np.where(sequenced_machines(p), -1 - np.arange(len(p.machines)), p.machines["pool"])
    return np.unique(keys, return_inverse=True)[1]


def choices(p: Problem, operations: Ints) -> tuple[Ints, Ints]:
    """Every pair of an operation, by its place in `operations`, and one of its options."""
    begins, ends = (p.operations[edge][operations].astype(np.int64) for edge in ("options_from", "options_to"))
    counts = ends - begins
    options = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - ends, counts)
    return np.repeat(np.arange(len(counts)), counts), options


def sharers(p: Problem) -> Ints:
    """[option] how many operations have it."""
    begun, ended = (
        np.bincount(p.operations[f"options_{edge}"], minlength=len(p.options) + 1) for edge in ("from", "to")
    )
    return np.cumsum(begun - ended)[:-1]


def options_on(p: Problem, operations: Ints, machines: Ints) -> Ints:
    """Each operation's option on the given machine, or -1."""
    firsts = np.zeros(len(p.options), np.int64)
    firsts[p.operations["options_from"]] = p.operations["options_from"]
    keys = np.maximum.accumulate(firsts) * len(p.machines) + p.options["machine"]
    wanted = p.operations["options_from"][operations].astype(np.int64) * len(p.machines) + machines
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where((keys[found] == wanted) & (machines >= 0), found, -1)
