"""Calls every kernel once on a tiny problem, so that all are compiled before the clock starts."""

import numpy as np

from scheduler.assignment.agents import AgentDecomposition
from scheduler.assignment.incumbent import Prices
from scheduler.assignment.instance import Instance
from scheduler.assignment.redeal import Deal, redeal


def precompile() -> None:
    instance = Instance(np.array([[1, 2], [2, 1]]), np.ones((2, 2), np.int64), np.array([2, 2]))
    prices = Prices(np.ones(2), np.ones(2), np.zeros(2))
    AgentDecomposition(instance).prove(prices.prizes)
    list(redeal(instance, prices, instance.judged(np.array([1, 0])), Deal(), np.random.default_rng(0)))
