"""Every bound of the branch-and-bound over known columns, against brute force."""

import math
from itertools import product

import numpy as np
import pytest

from denox.optimizer.master import sifting
from denox.optimizer.master.knapsack import Knapsack
from denox.optimizer.master.resource_branching import ResourceBranching
from denox.rpc.deadline import Deadline
from tests import oracle


def random_knapsack(seed):
    """Lumpy rows, smooth rows, twins, and right-hand sides that some plan meets exactly."""
    rng = np.random.default_rng(seed)
    sizes, rows = rng.integers(1, 7, rng.integers(1, 6)), rng.integers(1, 7)
    plants = np.arange(len(sizes)).repeat(sizes)
    use = rng.random((len(plants), rows))
    lumpy = rng.random(rows) < 0.5
    use[:, lumpy] = (4 * use[:, lumpy]).round() / 4
    costs = 1e4 * (1 - use.mean(axis=1)) * rng.uniform(0.7, 1, len(plants))
    use[-1], costs = use[-2:][0], costs.round(-3) if seed % 3 == 0 else costs
    some_plan = np.cumsum(sizes) - 1 - rng.integers(sizes)
    rhs = use[some_plan].sum(axis=0) - rng.choice([0, 0, 1e-10, 0.2, -0.3])
    return Knapsack(costs, use, rhs, plants)


def cost_of(knapsack, chosen):
    fits = (knapsack.use[chosen].sum(axis=0) <= knapsack.rhs).all()
    return knapsack.costs[chosen].sum() if fits else math.inf


def plans(knapsack):
    by_plant = np.split(np.arange(len(knapsack.costs)), knapsack.firsts[1:])
    return [list(chosen) for chosen in product(*by_plant)]


@pytest.mark.parametrize("gap", [0, 300])
@pytest.mark.parametrize("seed", oracle.seeds(40))
def test_it_finds_the_optimum_and_no_bound_passes_it(seed, gap, monkeypatch):
    for name in ("_COLUMNS_AT_ONCE", "_ROWS_AT_ONCE"):  # so that even these few are sifted
        monkeypatch.setattr(sifting, name, 1 + seed % 3)
    knapsack, found = random_knapsack(seed), [math.inf]
    best = min(cost_of(knapsack, chosen) for chosen in plans(knapsack))

    def offer(chosen):
        found.append(cost_of(knapsack, chosen))

    tree = ResourceBranching(knapsack, 0 * knapsack.rhs, offer, lambda: min(found) - gap - 1e-5)
    while not tree.finished:
        tree.run(1, Deadline())
        assert min(tree.bound, *found) <= best + 1e-9
    assert min(found) <= best + gap + 1e-4
    assert tree.bound >= min(found) - gap - 1e-4


@pytest.mark.parametrize("seed", oracle.seeds(20))
def test_no_column_of_a_feasible_plan_is_dropped_as_too_large(seed):
    knapsack = random_knapsack(seed)
    needed = {at for plan in plans(knapsack) if cost_of(knapsack, plan) < math.inf for at in plan}
    assert needed <= set(np.flatnonzero(knapsack.fitting()))
