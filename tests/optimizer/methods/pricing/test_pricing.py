import json

import pytest

from denox.files import read_fleet
from denox.optimizer.methods.pricing import column_enumeration, tree
from denox.optimizer.solve import planner
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2, solve_pb2
from tests import oracle
from tests.optimizer.proofs import OBJECTIVES, assert_optimal, assert_true_claims, limited_fleet


@pytest.mark.parametrize("limits", [0, 1, 2, 3])
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(6))
def test_pricing_finds_the_brute_force_optimum(embedded, seed, objective, limits):
    fleet = limited_fleet(seed, objective, limits)
    assert_optimal(fleet, embedded.solve(fleet, gap=0), oracle.best_plan(fleet))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_both_set_ups_find_it_with_two_limits(client, objective):
    fleet = limited_fleet(7, objective, 2)
    assert_optimal(fleet, client.solve(fleet, gap=0), oracle.best_plan(fleet))


@pytest.mark.parametrize("shortfall", [1e-2, 1e-5, 1e-8])
@pytest.mark.parametrize("seed", range(1, 4))
def test_a_budget_just_under_the_least_cost_is_proven_infeasible(embedded, seed, shortfall):
    fleet = oracle.add_fleet_limits(oracle.random_fleet(seed, plants=3), ["removal"], seed)
    least = oracle.best_plan(fleet).value
    fleet.settings.budget_usd = least * (1 - shortfall)
    fleet.settings.objective = OBJECTIVES[seed % 3]
    assert embedded.solve(fleet).status == solve_pb2.STATUS_INFEASIBLE


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_branching_alone_finds_the_optimum(embedded, monkeypatch, objective):
    branched = []

    def list_nothing_where_it_can_branch(node, priced, *, can_branch):
        branched.append(can_branch)
        if not can_branch:
            yield from column_enumeration.closing_steps(node, priced, can_branch=False)

    monkeypatch.setattr(tree, "closing_steps", list_nothing_where_it_can_branch)
    for seed in (0, 4 if objective == fleet_pb2.OBJECTIVE_MAX_REMOVAL else 5):
        fleet = limited_fleet(seed, objective, 2, plants=2)
        assert_optimal(fleet, embedded.solve(fleet, gap=0), oracle.best_plan(fleet))
    assert any(branched)


@pytest.mark.parametrize("seed", range(3))
def test_lists_that_are_cut_short_lose_nothing(embedded, monkeypatch, seed):
    monkeypatch.setattr(column_enumeration, "EFFORTS", [(1, 3)])
    fleet = limited_fleet(seed, fleet_pb2.OBJECTIVE_MIN_COST, 3)
    assert_optimal(fleet, embedded.solve(fleet, gap=0), oracle.best_plan(fleet))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_solve_stopped_at_any_point_claims_only_what_is_true(embedded, monkeypatch, objective):
    fleet = limited_fleet(1, objective, 2)
    best, make, statuses = oracle.best_plan(fleet), planner.SolveState, set()
    for checks in (0, 1, 2, 4, 8, 16, 24, 32, 64, 10**6):
        left = iter(range(checks))
        deadline = Deadline(cancelled=lambda left=left: next(left, None) is None)
        monkeypatch.setattr(planner, "SolveState", lambda p, gap, *_, d=deadline: make(p, gap, d))
        response = embedded.solve(fleet)
        assert_true_claims(fleet, response, best)
        statuses.add(response.status)
    assert solve_pb2.STATUS_OPTIMAL in statuses and len(statuses) > 1


def test_at_its_time_limit_a_solve_returns_the_current_plan_at_worst(client, cases):
    response = client.solve(read_fleet(cases / "six-plant"), time_limit_seconds=1e-6)
    assert response.status == solve_pb2.STATUS_FEASIBLE
    assert response.stop_reason == solve_pb2.STOP_REASON_TIME_LIMIT
    assert response.plan == response.current_plan
    assert 40e6 < response.bound <= 59_362_278  # the reagent alone comes to more than $40M


@pytest.mark.parametrize("case", ["one-plant", "two-outages", "late-outage", "edges", "awkward"])
def test_the_reference_optima_are_proven(embedded, cases, case):
    for run in json.loads((cases / case / "expected.json").read_text())["runs"]:
        fleet = read_fleet(cases / case, {name: str(value) for name, value in run["set"].items()})
        response = embedded.solve(fleet, gap=0)
        assert solve_pb2.Status.Name(response.status) == f"STATUS_{run['status']}"
        if "value" in run:
            assert getattr(response.plan, run["figure"]) == pytest.approx(run["value"], rel=1e-6)


def test_a_plant_with_no_catalyst_removes_nothing_and_breaks_no_limit_by_that(embedded, cases):
    fleet = read_fleet(cases / "one-plant")
    plant = fleet.plants[0]
    plant.min_removal_pct = plant.min_avg_removal_pct = 0
    for slot in plant.slots:
        slot.catalyst = slot.installed = ""
    del plant.outages[:]
    for target in range(60, 99):
        plant.max_removal_pct, plant.setpoint = target, "high"
        plan = embedded.evaluate(fleet).plan
        assert not plan.violations and 0 <= plan.nox_removed_tons < 1e-9


def test_sister_units_are_planned_as_well_as_brute_force_plans_them(embedded):
    fleet = oracle.random_fleet(3, plants=1)
    for number in range(3):
        fleet.plants.add().CopyFrom(fleet.plants[0])
        fleet.plants[-1].plant = f"sister {number}"
    for objective in OBJECTIVES:
        fleet.settings.objective = objective
        limited = oracle.add_fleet_limits(fleet, ["budget", "removal"], 3)
        assert_optimal(limited, embedded.solve(limited, gap=0), oracle.best_plan(limited))
