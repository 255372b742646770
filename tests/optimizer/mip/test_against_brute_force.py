"""Set DENOX_KNAPSACKS=3000 to repeat the long trial, as after a change to a solver's options."""

import math
import os

import pytest

from denox.optimizer.mip import Solver, Status
from denox.rpc.deadline import Deadline
from denox.v1.solve_pb2 import SolverOptions
from tests.optimizer.mip.knapsacks import knapsack, packing

# CBC's default options get 692 wrong, and its knapsack cuts 115.
SEEDS = sorted({115, 692, *range(int(os.environ.get("DENOX_KNAPSACKS", "16")))})


def assert_true_answer(solver, case, gap=0.0, cutoff=math.inf):
    found = solver.solve(case.program, Deadline(), absolute_gap=gap, cutoff=cutoff)
    assert found.bound <= case.optimum
    if found.values is not None:
        assert set(found.values[case.program.integers]) <= {0, 1}
        assert case.loose_optimum - 1e-6 <= found.objective < cutoff
    if found.status is Status.INFEASIBLE:
        assert found.values is None
        assert found.bound == pytest.approx(cutoff, rel=1e-7, abs=1e-6)
    elif found.status is Status.OPTIMAL:
        assert found.objective - found.bound <= gap + 1e-6 + 1e-7 * abs(found.objective)
    return found.status


@pytest.mark.parametrize("seed", SEEDS)
def test_knapsacks_with_near_ties_get_the_brute_force_optimum(solver, seed):
    case = knapsack(seed)
    assert_true_answer(solver, case)
    if case.optimum < math.inf:
        size = abs(case.optimum)
        gap = size * (0, 1e-6, 1e-4, 1e-2)[seed % 4]
        cutoff = case.optimum + size * (0, 1e-6, -1e-6, 1e-3, 1)[seed % 5]
        assert_true_answer(solver, case, gap, cutoff)
    assert not solver.met_limit


def test_a_solution_that_breaks_a_row_by_about_the_tolerance_hides_no_other(solver):
    assert assert_true_answer(solver, packing(1655)) is Status.OPTIMAL


@pytest.mark.parametrize("seed", SEEDS)
def test_cutting_planes_and_strong_branching_lose_no_optimum(seed):
    settings = [{"cut_passes": 1}, {"cut_depth": 1}, {"cut_passes": 50}, {"cut_passes": 100}]
    solver = Solver(SolverOptions(strong_branching=seed % 20, **settings[seed % 4]))
    for case in (knapsack(seed), packing(seed)):
        assert_true_answer(solver, case)
    assert not solver.met_limit


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_loose_integer_tolerance_breaks_no_row_and_no_bound(kind, seed):
    solver = Solver(SolverOptions(solver=kind, integer_tolerance=(0.5, 0.2, 1e-3)[seed % 3]))
    for case in (knapsack(seed), packing(seed)):
        assert_true_answer(solver, case, gap=(0, 1e-2)[seed % 4 // 2])
    assert not solver.met_limit


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_limit_on_nodes_leaves_a_true_bound(kind, seed):
    for case in (knapsack(seed), packing(seed)):
        solver = Solver(SolverOptions(solver=kind, max_nodes=seed % 3))
        assert (assert_true_answer(solver, case) is Status.STOPPED) == solver.met_limit


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_wide_gap_passes_over_nothing_below_the_bound(seed):
    for case in (knapsack(seed), packing(seed)):
        for share in (0.01, 0.05) if case.optimum < math.inf else ():
            assert_true_answer(Solver(), case, share * abs(case.optimum))
