import itertools

import numpy as np
import pytest

from denox.optimizer.master.tabu_search import better_plans
from denox.rpc.deadline import Deadline


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(10))
def test_tabu_search_gives_ever_cheaper_plans_within_the_rows_and_ends_at_a_small_optimum(seed):
    rng, plant = np.random.default_rng(seed), np.repeat(np.arange(4), 4)
    costs, rows = rng.random(16) * 1e6, rng.random((5, 16)) * 10.0 ** rng.integers(-3, 9, (5, 1))
    rows[0] = 0  # a row that no choice changes
    rhs = rows[:, ::4].sum(axis=1) * 1.2 + [1e15, 0, 0, 0, 0]
    plans = [list(p) for p in itertools.product(*np.arange(16).reshape(4, 4))]
    allowed = [p for p in plans if (rows[:, p].sum(axis=1) <= rhs).all()]
    found = [list(p) for p in better_plans(costs, rows, rhs, plant, np.zeros(5), 400, Deadline())]
    assert all(plan in allowed for plan in found)
    assert (np.diff([costs[plan].sum() for plan in found]) < 0).all()
    assert found[-1] == min(allowed, key=lambda plan: costs[plan].sum())
