import json
from functools import cache

import pytest

from denox.files import read_fleet
from denox.optimizer.mip import Solver
from denox.optimizer.solve.planner import Planner
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2, solve_pb2
from tests import oracle
from tests.optimizer.proofs import assert_optimal, assert_true_claims, limited_fleet

CUT_METHODS = ["single-cut", "multi-cut", "average-rp", "lifted-cut"]


def small_fleet(seed, limits):
    return limited_fleet(seed, fleet_pb2.OBJECTIVE_MIN_COST, limits, plants=2, outages=2, slots=2)


@cache
def solved(seed, limits):
    fleet = small_fleet(seed, limits)
    return fleet, oracle.best_plan(fleet)


def least_cost(folder):
    return json.loads((folder / "expected.json").read_text())["runs"][0]["value"]


@pytest.mark.parametrize("method", CUT_METHODS)
@pytest.mark.parametrize(("seed", "limits"), [(0, 0), (1, 1), (4, 0), (5, 1), (6, 2), (7, 3)])
def test_a_cut_method_finds_the_brute_force_optimum(embedded, method, seed, limits):
    fleet, best = solved(seed, limits)
    assert_optimal(fleet, embedded.solve(fleet, method=method, gap=0), best)


@pytest.mark.parametrize("method", ["single-cut", "lifted-cut"])
@pytest.mark.parametrize("seed", [112, 153])
def test_a_plant_whose_every_schedule_gets_cut_off_is_proven(embedded, method, seed):
    fleet = oracle.random_fleet(seed, plants=1, outages=1, slots=1, catalysts=1)
    assert_optimal(fleet, embedded.solve(fleet, method=method, gap=0), oracle.best_plan(fleet))


def test_both_set_ups_find_the_optimum_through_all_three_services(client, cases):
    response = client.solve(read_fleet(cases / "two-outages"), method="lifted-cut")
    assert response.status == solve_pb2.STATUS_OPTIMAL
    assert response.plan.cost_usd == pytest.approx(least_cost(cases / "two-outages"))
    took = response.statistics
    assert min(took.generator_seconds, took.simulator_seconds, took.solver_seconds) > 0
    assert min(took.rounds, took.cuts, took.candidates_scored) > 0


def test_lifted_cuts_need_fewer_rounds_than_single_ones(embedded):
    fleet = oracle.random_fleet(3, plants=1)
    single, lifted = (embedded.solve(fleet, method=m) for m in ("single-cut", "lifted-cut"))
    assert lifted.statistics.rounds < single.statistics.rounds


@pytest.mark.parametrize("limits", [[], ["removal"]])
def test_a_budget_just_under_the_least_cost_is_proven_infeasible(embedded, limits):
    fleet = oracle.add_fleet_limits(small_fleet(1, 0), limits, 1)
    fleet.settings.budget_usd = oracle.best_plan(fleet).value * (1 - 1e-6)
    assert embedded.solve(fleet, method="lifted-cut").status == solve_pb2.STATUS_INFEASIBLE


@pytest.mark.parametrize("seed", range(12))
def test_the_relaxed_model_gives_a_true_bound_and_a_plan_with_its_verdict(embedded, seed):
    fleet, best = solved(seed, seed % 4)
    response = embedded.solve(fleet, method="relaxed")
    assert_true_claims(fleet, response, best)
    assert response.stop_reason == solve_pb2.STOP_REASON_FINISHED
    assert bool(response.plan.violations) == (response.status == solve_pb2.STATUS_NO_PLAN)
    assert response.HasField("bound") == (response.status != solve_pb2.STATUS_INFEASIBLE)


def test_the_relaxed_plan_of_six_plants_misses_an_average(embedded, cases):
    response = embedded.solve(read_fleet(cases / "six-plant"), method="relaxed")
    assert response.status == solve_pb2.STATUS_NO_PLAN
    assert "average" in response.plan.violations[0].message
    assert 0.9 < response.bound / least_cost(cases / "six-plant") < 1
    assert (response.statistics.rounds, response.statistics.cuts) == (6, 0)


@pytest.mark.parametrize("method", ["relaxed", "single-cut", "lifted-cut"])
@pytest.mark.parametrize("checks", [0, 12, 40, 120])
def test_a_solve_that_is_stopped_at_any_point_claims_only_what_is_true(backend, method, checks):
    (fleet, best), left = solved(2, 2), iter(range(checks))
    options = solve_pb2.SolveOptions(method=f"METHOD_{method.upper().replace('-', '_')}")
    stop = Deadline(cancelled=lambda: next(left, None) is None)
    response = Planner(fleet, options, backend).solve(deadline=stop)
    assert_true_claims(fleet, response, best)
    assert checks or response.stop_reason == solve_pb2.STOP_REASON_TIME_LIMIT


@pytest.mark.parametrize("method", [solve_pb2.METHOD_RELAXED, solve_pb2.METHOD_LIFTED_CUT])
def test_a_solver_that_is_given_no_time_ends_the_solve(backend, monkeypatch, method):
    fleet, best = solved(2, 2)
    monkeypatch.setattr(backend, "solver", Solver(solve_pb2.SolverOptions(seconds=1e-6)))
    response = Planner(fleet, solve_pb2.SolveOptions(method=method), backend).solve()
    assert response.stop_reason == solve_pb2.STOP_REASON_SOLVER_LIMIT
    assert_true_claims(fleet, response, best)


@pytest.mark.parametrize("method", ["single-cut", "lifted-cut"])
def test_limits_that_only_a_mix_of_plans_meets_are_proven_infeasible(embedded, method):
    fleet = oracle.random_fleet(8003, plants=1, outages=2, slots=2)
    fleet.settings.min_generation_mwh, fleet.settings.min_fleet_removal_pct = 15_085_204.68, 42.3262
    assert oracle.best_plan(fleet) is None
    assert_optimal(fleet, embedded.solve(fleet, method=method, time_limit_seconds=120), None)
