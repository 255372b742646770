"""Column generation with warehouses, against the LP of every schedule that the oracle lists."""

import numpy as np
import pytest
from scipy.optimize import linprog

from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.pricing.column_generation import generate_columns
from denox.optimizer.methods.pricing.node import Node
from denox.rpc.deadline import Deadline
from tests import oracle
from tests.oracle.brute_force import stock_checks
from tests.oracle.stock import balance, module_moves
from tests.oracle.stock_fleets import with_plenty


def least_blend_usd(fleet):
    """The least cost if each plant may blend its schedules. All share one module."""
    lists = [oracle.full_schedules(fleet, at) for at in range(len(fleet.plants))]
    schedules = [schedule for some in lists for schedule in some]
    checks = stock_checks(fleet)
    return linprog(
        [schedule.total_usd for schedule in schedules],
        [[-balance(s.moves, *when) for s in schedules] for _, *when in checks],
        [balance(module_moves(fleet, module, ()), *when) for module, *when in checks],
        np.eye(len(lists)).repeat([*map(len, lists)], axis=1),
        np.ones(len(lists)),
    ).fun


@pytest.mark.parametrize("seed", oracle.seeds(2))
def test_the_roots_bound_is_that_of_the_whole_lp(backend, seed):
    """A lower bound would leave solves right, but slow."""
    fleet = oracle.random_stock_fleet(seed, ["shared", "late"], ["chain", "wash"], plants=2)
    node = Node(SolveState(FleetProblem.of(fleet), 0, Deadline()), backend, ColumnPool(2))
    generate_columns(node)
    assert node.bound == pytest.approx(least_blend_usd(fleet) or np.inf, rel=1e-6)


def test_a_bound_that_rests_on_few_sets_is_not_kept_for_a_fleet_with_more(backend):
    few, pool = oracle.random_stock_fleet(0, ["shared"], (), plants=1), ColumnPool(1)
    bounds = []
    for fleet in (few, with_plenty(few)):
        node = Node(SolveState(FleetProblem.of(fleet), 0, Deadline()), backend, pool)
        generate_columns(node)
        assert node.bound == pytest.approx(oracle.best_plan(fleet).value, rel=1e-6)
        bounds.append(node.bound)
    assert bounds[1] < bounds[0]
