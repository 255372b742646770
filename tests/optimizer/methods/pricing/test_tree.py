"""The heuristics for hard fleets, at extreme settings. Every bound on the way must be true."""

from functools import cache

import numpy as np
import pytest

from denox.model.planning.schedules import Schedule
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.pricing import column_enumeration, known_columns, tree
from denox.optimizer.mip import Solver
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2, solve_pb2
from tests import oracle
from tests.optimizer.proofs import ACCURACY, assert_optimal, assert_true_claims, limited_fleet


@pytest.fixture
def bounds(monkeypatch):
    """Each bound that a solve could have stopped on."""
    seen, raise_bound = [], SolveState.raise_bound

    def noting(state, bound):
        raise_bound(state, bound)
        seen.append(state.bound)

    monkeypatch.setattr(SolveState, "raise_bound", noting)
    return seen


@cache
def least_cost_fleet(seed):
    fleet = limited_fleet(seed, fleet_pb2.OBJECTIVE_MIN_COST, 3)
    return fleet, oracle.best_plan(fleet)


@pytest.mark.parametrize(("gap", "is_knapsack"), [(0, True), (0.01, True), (0, False)])
@pytest.mark.parametrize("seed", oracle.seeds(2))
def test_tabu_search_short_lists_and_few_nodes_lose_nothing(
    embedded, monkeypatch, bounds, seed, gap, is_knapsack
):
    monkeypatch.setattr(FleetProblem, "has_many_rows", True)
    monkeypatch.setattr(FleetProblem, "is_knapsack", is_knapsack)
    monkeypatch.setattr(column_enumeration, "EFFORTS", [(1, 0), (2, 3)])
    for name in ("TABU_STEPS", "CORE_COLUMNS"):
        monkeypatch.setattr(known_columns, name, 1)
    for name in ("FEW_NODES", "NODES_PER_STEP"):
        monkeypatch.setattr(column_enumeration, name, 1)
    fleet, best = least_cost_fleet(seed)
    response = embedded.solve(fleet, gap=gap)
    (assert_true_claims if gap else assert_optimal)(fleet, response, best)
    if best:
        assert response.status == solve_pb2.STATUS_OPTIMAL
        assert response.plan.cost_usd * (1 - gap) <= best.value * (1 + ACCURACY)
        assert max(bounds) <= best.value * (1 + ACCURACY)


@pytest.mark.parametrize("seed", [3, 5])
def test_going_deep_for_a_first_plan_forgets_no_open_node(embedded, monkeypatch, bounds, seed):
    """Plans are held back until the tree has been searched depth first for a while."""
    passed_over, deepest, offer = [], tree.pop_deepest, SolveState.offer

    def noting(open_):
        node = deepest(open_)
        passed_over.extend(other for other in open_ if other.bound < node.bound)
        return node

    def only_listing_at_leaves(node, priced, *, can_branch):
        if not can_branch:
            at_leaf.append(True)
            yield from column_enumeration.closing_steps(node, priced, can_branch=False)

    at_leaf = []
    monkeypatch.setattr(tree, "pop_deepest", noting)
    monkeypatch.setattr(tree, "closing_steps", only_listing_at_leaves)
    monkeypatch.setattr(
        SolveState, "offer", lambda p, plan: offer(p, plan) if at_leaf else p.problem.allows(plan)
    )
    fleet, best = least_cost_fleet(seed)
    assert_optimal(fleet, embedded.solve(fleet, gap=0), best)
    assert max(bounds) <= best.value * (1 + ACCURACY)
    assert passed_over


def test_a_solver_that_stops_at_its_limit_on_nodes_closes_no_node(embedded, monkeypatch, bounds):
    stopped, solve = [], Solver.solve

    def giving_up(solver, program, deadline, **options):
        if options.get("most_nodes"):
            stopped.append(deadline := Deadline(at=0))
        return solve(solver, program, deadline, **options)

    monkeypatch.setattr(Solver, "solve", giving_up)
    monkeypatch.setattr(FleetProblem, "has_many_rows", True)
    monkeypatch.setattr(FleetProblem, "is_knapsack", False)
    for fleet, best in map(least_cost_fleet, (1, 5)):
        bounds.clear()
        assert_optimal(fleet, embedded.solve(fleet, gap=0), best)
        assert max(bounds) <= best.value * (1 + ACCURACY)
    assert stopped


@pytest.mark.parametrize("by_lists", [True, False])
@pytest.mark.parametrize("seed", [26, 33])
def test_lists_or_branches_alone_close_the_gap_of_a_warehouse(
    embedded, monkeypatch, bounds, seed, by_lists
):
    """These fleets' LPs are fractional, and no heuristic finds the best plan beforehand."""
    gaps = []

    def closing(node, priced, *, can_branch):
        gaps.append(can_branch)
        if by_lists or not can_branch:
            yield from column_enumeration.closing_steps(node, priced, can_branch=False)

    monkeypatch.setattr(tree, "closing_steps", closing)
    monkeypatch.setattr(tree, "descend", lambda *_: None)
    features = ["shared", "several", "budgets"], ["chain", "late", "slow", "spare"]
    fleet = oracle.random_stock_fleet(seed, *features, plants=3, most=60)
    best = oracle.best_plan(fleet)
    assert_optimal(fleet, embedded.solve(fleet, gap=0), best)
    assert max(bounds) <= best.value * (1 + ACCURACY)
    assert any(gaps)


@pytest.mark.parametrize("sign", [1, -1])
def test_only_a_bound_within_the_gap_proves_a_plan(sign):
    objective = fleet_pb2.OBJECTIVE_MIN_COST if sign > 0 else fleet_pb2.OBJECTIVE_MAX_REMOVAL
    problem = FleetProblem.of(oracle.random_fleet(0, plants=1, objective=objective))
    state = SolveState(problem, 0.01, Deadline())
    state.offer([Column(Schedule(0, ()), np.array([1000.0, -1000.0, 0, 0, 0, 1000.0]))])
    state.raise_bound(sign * 1000 - 10.01)
    assert state.status == solve_pb2.STATUS_FEASIBLE
    assert state.absolute_gap < state.tolerance
    state.raise_bound(sign * 1000 - 9)
    assert state.status == solve_pb2.STATUS_OPTIMAL


def test_heuristic_pricing_that_finds_nothing_bounds_nothing(embedded, monkeypatch, bounds):
    """It takes what it finds for the best, so its own bounds are far too high here."""
    search, asked = Backends.search_columns, []

    def blind_if_heuristic(backends, fleet, searches, *args, **options):
        found = search(backends, fleet, searches, *args, **options)
        if not any(each.HasField("near_setpoint") for each in searches):
            return found
        asked.append(searches)
        return [each._replace(columns=[]) for each in found]

    monkeypatch.setattr(Backends, "search_columns", blind_if_heuristic)
    monkeypatch.setattr(FleetProblem, "has_many_rows", True)
    for fleet, best in map(least_cost_fleet, (1, 5)):
        bounds.clear()
        assert_optimal(fleet, embedded.solve(fleet, gap=0), best)
        assert max(bounds) <= best.value * (1 + ACCURACY)
    assert asked
