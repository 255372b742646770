"""Seeded multiple-choice knapsacks, shaped like the master program, with their true optima."""

import math
from typing import NamedTuple

import numpy as np

from denox.optimizer.mip import Program


class Knapsack(NamedTuple):
    program: Program
    optimum: float  # with every row held exactly; infinite if there is no solution
    loose_optimum: float  # with the rows that a solver's tolerance may allow


def knapsack(seed):
    """Costs tie or nearly tie, and limits lie on or just beside what some choice weighs."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 8, rng.integers(2, 7))
    count, limits = sizes.sum(), rng.integers(1, 4)
    quality = rng.random(count)
    if rng.random() < 0.5:
        quality = quality.round(1) + rng.choice([0, 1e-7, 1e-5, 1e-3]) * rng.random(count)
    spread, noise = rng.choice([1, 0.1, 0.01]), rng.choice([0, 1e-4, 0.3])
    scale = rng.choice([1, 100, 1e4]) * rng.choice([1, -1]) / len(sizes)
    costs = scale * (1 + spread * quality)
    weights = (1 + spread * (quality + noise * rng.random((limits, count)))) / len(sizes)
    weights *= -np.sign(scale) * rng.choice([1, 1, 1, -1], (limits, 1))
    groups = np.split(np.arange(count), sizes.cumsum()[:-1])
    choices = np.stack(np.meshgrid(*groups), axis=-1).reshape(-1, len(sizes))
    totals, loads = costs[choices].sum(axis=1), weights[:, choices].sum(axis=2)
    margins = rng.choice([1e-9, 1e-9, -1e-8, -1e-6, 1e-6, 1e-3, 1e-2, -1e-3], limits)
    capacities = loads[:, rng.integers(len(choices))] + margins

    program = Program()
    for cost in costs:
        program.add_variable(cost)
    for group in groups:
        program.add_row(group, np.ones(len(group)), "==", 1)
    for row, capacity in zip(weights, capacities, strict=True):
        sign, sense = (1, "<=") if capacity > 0 else (-1, ">=")
        program.add_row(range(count), sign * row, sense, sign * capacity)
    excess = (loads - capacities[:, None]).max(axis=0)
    return Knapsack(
        program,
        totals[excess <= 0].min(initial=math.inf),
        totals[excess <= 1e-6].min(initial=math.inf),
    )


def packing(seed):
    """Like the flow model: conflicts, covers, weighted rows, and a cost that rows hold up."""
    rng = np.random.default_rng(seed)
    count = rng.integers(10, 15)
    choices = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    sizes = rng.random(count).round(rng.choice([1, 9])) + rng.choice([0, 1e-6]) * rng.random(count)
    costs = rng.choice([1, 100, 1e3]) * (sizes + rng.choice([0, 1e-4, 0.3]) * rng.random(count))
    program, excess = Program(), np.zeros(len(choices))
    for cost in costs:
        program.add_variable(cost)
    for _ in range(rng.integers(3, 14)):
        members = rng.choice(count, rng.integers(2, 4), replace=False)
        sign = rng.choice([1, 1, -1])
        program.add_row(members, np.ones(len(members)), "<=" if sign > 0 else ">=", 1)
        excess = np.maximum(excess, sign * (choices[:, members].sum(axis=1) - 1))
    met = choices[rng.choice(np.flatnonzero(excess == excess.min()))]
    for _ in range(rng.integers(1, 4)):
        weights = sizes * (1 + rng.choice([1e-4, 0.5]) * rng.random(count))
        least = weights @ met - rng.choice([1e-9, -1e-8, -1e-6, 1e-6, 1e-2])
        program.add_row(range(count), weights, ">=", least)
        excess = np.maximum(excess, least - choices @ weights)
    extra, slopes = program.add_variable(1, upper=math.inf, integer=False), rng.random((2, count))
    for slope in slopes:
        program.add_row([*range(count), extra], [*slope, 1], ">=", 3)
    totals = choices @ costs + np.maximum(0, 3 - choices @ slopes.T).max(axis=1)
    optima = (totals[excess <= slack].min(initial=math.inf) for slack in (0, 1.1e-6))
    return Knapsack(program, *optima)
