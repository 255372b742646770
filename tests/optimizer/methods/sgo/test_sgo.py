import pytest

from denox.client import InvalidInputError
from denox.files import read_fleet
from denox.generator.enumeration import sequences
from denox.optimizer.methods.sgo import scoring
from denox.optimizer.solve import planner
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2, solve_pb2
from tests import oracle
from tests.optimizer.proofs import OBJECTIVES, assert_optimal, assert_true_claims, limited_fleet


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(sequences, "CHUNK", 40)
    monkeypatch.setattr(scoring, "MOST_CALL_BATCHES", 2)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("limits", [0, 1, 2, 3])
def test_sgo_finds_the_brute_force_optimum(embedded, small_chunks, limits, objective):
    fleet = limited_fleet(limits, objective, limits)
    assert_optimal(fleet, embedded.solve(fleet, method="sgo", gap=0), oracle.best_plan(fleet))


@pytest.mark.parametrize("seed", range(6))
def test_sgo_finds_the_brute_force_optimum_with_pooled_outages(embedded, seed):
    fleet = oracle.random_pooled_fleet(seed, objective=OBJECTIVES[seed % 3], catalysts=1, draws=4)
    fleet = oracle.add_fleet_limits(fleet, ["budget", "removal"][: seed // 2], seed)
    assert_optimal(fleet, embedded.solve(fleet, method="sgo", gap=0), oracle.best_plan(fleet))


def test_both_set_ups_find_it(client):
    fleet = limited_fleet(2, fleet_pb2.OBJECTIVE_MAX_RP, 2)
    assert_optimal(fleet, client.solve(fleet, method="sgo", gap=0), oracle.best_plan(fleet))


def test_a_plant_without_a_schedule_and_a_budget_too_low_are_both_infeasible(embedded):
    fleet = limited_fleet(1, fleet_pb2.OBJECTIVE_MIN_COST, 0)
    fleet.settings.budget_usd = oracle.best_plan(fleet).value * (1 - 1e-7)
    assert embedded.solve(fleet, method="sgo").status == solve_pb2.STATUS_INFEASIBLE
    fleet.settings.ClearField("budget_usd")
    fleet.plants[1].max_cost_usd = 1
    assert embedded.solve(fleet, method="sgo").status == solve_pb2.STATUS_INFEASIBLE


def test_the_cheapest_plan_as_good_is_found_without_listing_again(embedded):
    fleet = limited_fleet(1, fleet_pb2.OBJECTIVE_MIN_COST, 0)
    once = embedded.solve(fleet, method="sgo").statistics
    fleet.settings.objective = fleet_pb2.OBJECTIVE_MAX_REMOVAL
    twice = embedded.solve(fleet, method="sgo").statistics
    assert (once.rounds, twice.rounds) == (1, 2)
    assert once.candidates_scored == twice.candidates_scored > 0


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_stopped_at_any_point_sgo_claims_only_what_is_true(
    embedded, monkeypatch, small_chunks, objective
):
    fleet = limited_fleet(2, objective, 2)
    best, make, statuses = oracle.best_plan(fleet), planner.SolveState, set()
    for checks in (1, 30, 120, 10**6):
        left = iter(range(checks))
        deadline = Deadline(cancelled=lambda left=left: next(left, None) is None)
        monkeypatch.setattr(planner, "SolveState", lambda p, gap, *_, d=deadline: make(p, gap, d))
        response = embedded.solve(fleet, method="sgo")
        assert_true_claims(fleet, response, best)
        assert response.HasField("bound")
        statuses.add(response.status)
    assert solve_pb2.STATUS_OPTIMAL in statuses and len(statuses) > 1


def test_at_its_time_limit_sgo_has_a_plan_and_a_true_bound(client, cases):
    fleet = read_fleet(cases / "six-plant")
    response = client.solve(fleet, method="sgo", time_limit_seconds=0.3)
    assert response.stop_reason == solve_pb2.STOP_REASON_TIME_LIMIT
    assert response.bound <= 59_362_279 <= response.plan.cost_usd + 1
    assert response.plan.cost_usd <= response.current_plan.cost_usd


def test_a_count_beyond_reach_is_refused_in_favour_of_pricing(client, cases):
    fleet = read_fleet(cases / "six-plant", {"max_layers_per_outage": "2"})
    with pytest.raises(InvalidInputError, match="use pricing") as refusal:
        client.solve(fleet, method="sgo")
    assert [problem.field for problem in refusal.value.problems] == ["options.method"]


def test_columns_that_the_budget_rules_out_do_not_blur_the_proof(embedded):
    fleet = limited_fleet(7002, OBJECTIVES[1], 0, plants=2, outages=2, slots=2)
    fleet.settings.budget_usd = 1_601_930
    assert_optimal(fleet, embedded.solve(fleet, method="sgo", gap=0), oracle.best_plan(fleet))


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        pytest.param(*case, marks=[pytest.mark.slow] * (case not in [("chain", 0), ("wash", 0)]))
        for case in oracle.stock_kinds_and_seeds(1)
    ],
)
def test_sgo_finds_the_brute_force_optimum_with_stock(embedded, small_chunks, kind, seed):
    fleet = oracle.stock_fleet_of_kind(kind, seed)
    assert_optimal(fleet, embedded.solve(fleet, method="sgo", gap=0), oracle.best_plan(fleet))
