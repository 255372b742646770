"""Set DENOX_KNAPSACKS=3000 to repeat the long trial, as after a change to CBC or its options."""

import math
import os

import pytest

from denox.optimizer.solver import Solver, Status
from denox.serving.deadline import Deadline
from tests.solver.knapsacks import knapsack

# CBC's default options get 692 wrong.
SEEDS = sorted({692, *range(int(os.environ.get("DENOX_KNAPSACKS", "40")))})


def assert_true_answer(case, gap=0.0, cutoff=None, start=None):
    found = Solver().solve(case.program, Deadline(), absolute_gap=gap, cutoff=cutoff, start=start)
    ceiling = math.inf if cutoff is None else cutoff
    assert found.bound <= case.optimum
    if found.status is Status.INFEASIBLE:
        assert found.values is None
        assert found.bound == pytest.approx(ceiling, rel=1e-7, abs=1e-6)
        return
    assert found.status is Status.OPTIMAL
    assert set(found.values) <= {0, 1}
    assert case.loose_optimum - 1e-9 <= found.objective < ceiling
    assert found.objective - found.bound <= gap + 1e-6 + 1e-7 * abs(found.objective)


@pytest.mark.parametrize("seed", SEEDS)
def test_knapsacks_with_near_ties_get_the_brute_force_optimum(seed):
    case = knapsack(seed)
    assert_true_answer(case)
    if case.known is not None:
        size = abs(case.optimum)
        gap = size * (0, 1e-6, 1e-4, 1e-2)[seed % 4]
        assert_true_answer(case, gap, start=case.known)
        assert_true_answer(case, gap, case.optimum + size * (0, 1e-6, -1e-6, 1e-3, 1)[seed % 5])
