import json
import math
import threading
from itertools import permutations

import pytest

from denox.client import InvalidInputError
from denox.files import read_fleet
from denox.optimizer.analyses.trade_offs import epsilon_constraint
from denox.optimizer.solve.planner import Planner
from denox.v1 import fleet_pb2
from denox.v1.solve_pb2 import STATUS_INFEASIBLE, STATUS_OPTIMAL
from tests import oracle
from tests.optimizer.proofs import assert_optimal, assert_true_claims, limited_fleet

TABLE_3_4 = """67000000 69631600 72263200 74894700 77526300 80157900 82789500 85421100 88052600
90684200 93315800 95947400 98578900 101211000 103842000 106474000 109105000 111737000 114368000
117000000"""


@pytest.fixture
def one_by_one(monkeypatch):
    """As for a fleet that is too large to have its whole frontier found at once."""
    monkeypatch.setattr(epsilon_constraint, "MAX_PLANTS_FOR_FRONTS", 0)


@pytest.fixture
def fleet(cases):
    return read_fleet(cases / "one-plant")


def at_budget(fleet, budget_usd):
    variant = fleet_pb2.Fleet()
    variant.CopyFrom(fleet)
    variant.settings.objective = fleet_pb2.OBJECTIVE_MAX_REMOVAL
    variant.settings.budget_usd = budget_usd
    return variant


def assert_points(fleet, response, holds):
    assert [point.index for point in response.points] == list(range(response.point_count))
    for point in response.points:
        variant = at_budget(fleet, point.budget_usd)
        holds(variant, point, oracle.best_plan(variant))
    plans = {(p.plan.cost_usd, p.plan.nox_removed_tons) for p in response.points if p.plan.plants}
    assert not any(a[0] <= b[0] and a[1] >= b[1] for a, b in permutations(plans, 2))


def test_twenty_points_from_67_to_117_million_are_the_budgets_of_table_3_4(client, fleet):
    points = client.pareto(fleet, low_usd=67e6, high_usd=117e6, points=20).points
    assert [float(f"{p.budget_usd:.6g}") for p in points] == list(map(float, TABLE_3_4.split()))


def test_one_frontier_has_the_reference_optima_of_six_plant(client, cases):
    runs = json.loads((cases / "six-plant/expected.json").read_text())["runs"]
    expected = {
        run["set"]["budget_usd"]: run.get("value")
        for run in runs
        if run["set"].get("objective") == "max_removal"
    }
    streamed, fleet = [], read_fleet(cases / "six-plant")
    response = client.pareto(
        fleet, low_usd=58.4e6, high_usd=66.4e6, points=5, on_point=streamed.append
    )
    assert streamed == list(response.points)
    assert [p.status for p in streamed] == [STATUS_INFEASIBLE] + [STATUS_OPTIMAL] * 4
    for point in streamed[1:]:
        assert point.plan.nox_removed_tons == pytest.approx(expected[point.budget_usd], rel=1e-8)
    assert response.least_cost_usd == pytest.approx(runs[0]["value"], rel=1e-8)
    assert response.current_plan == client.evaluate(fleet).plan


@pytest.mark.parametrize("seed", range(9))
def test_points_equal_brute_force_from_the_cheapest_plan_to_the_cleanest(embedded, seed):
    fleet = limited_fleet(seed, fleet_pb2.OBJECTIVE_MIN_COST, seed % 3, plants=2)
    response = embedded.pareto(fleet, points=8, gap=0)
    assert_points(fleet, response, assert_optimal)
    fleet.settings.ClearField("budget_usd")
    if cheapest := oracle.best_plan(fleet):
        cleanest = oracle.best_plan(at_budget(fleet, 1e18))
        first, last = response.points[0], response.points[-1]
        assert first.status == response.status == STATUS_OPTIMAL
        assert first.budget_usd == pytest.approx(cheapest.value, abs=2)
        assert last.plan.nox_removed_tons == pytest.approx(cleanest.value, rel=1e-7)
    else:
        assert (response.status, response.point_count) == (STATUS_INFEASIBLE, 0)


@pytest.mark.parametrize("seed", range(3))
def test_points_solved_one_by_one_equal_brute_force(embedded, one_by_one, seed):
    fleet = oracle.random_fleet(seed)
    assert_points(fleet, embedded.pareto(fleet, points=4, gap=0), assert_optimal)


def test_a_point_cut_short_is_sent_again_until_it_is_best(embedded, one_by_one, fleet, monkeypatch):
    solve_at, starved, streamed = epsilon_constraint.BudgetSweep.solve_at, [0, 0, 0], []

    def with_no_time_at_first(self, budget_usd, share):
        solve_at(self, budget_usd, starved.pop() if starved else share)

    monkeypatch.setattr(epsilon_constraint.BudgetSweep, "solve_at", with_no_time_at_first)
    monkeypatch.setattr(Planner, "draft", lambda *_: None)
    span = {"low_usd": 13e6, "high_usd": 15e6, "points": 2}
    response = embedded.pareto(fleet, **span, time_limit_seconds=600, on_point=streamed.append)
    short, lower, improved, best = streamed
    assert [point.index for point in streamed] == [1, 0, 1, 1]
    assert short.plan.nox_removed_tons < lower.plan.nox_removed_tons
    assert (improved.plan, best.status) == (lower.plan, STATUS_OPTIMAL)
    assert list(response.points) == [lower, best]


@pytest.mark.parametrize("seed", range(3))
def test_no_point_is_dominated_even_at_a_wide_gap(embedded, one_by_one, seed):
    fleet = oracle.random_fleet(seed, plants=3)
    assert_points(fleet, embedded.pareto(fleet, points=8, gap=0.02), assert_true_claims)


def test_points_have_plans_of_their_own_before_any_is_solved(
    embedded, one_by_one, cases, monkeypatch
):
    solve_at, stop = epsilon_constraint.BudgetSweep.solve_at, threading.Event()

    def only_the_end(self, budget_usd, share):
        if budget_usd == math.inf:
            solve_at(self, budget_usd, share)
        else:
            stop.set()

    monkeypatch.setattr(epsilon_constraint.BudgetSweep, "solve_at", only_the_end)
    fleet = read_fleet(cases / "six-plant")
    points = embedded.pareto(fleet, points=4, time_limit_seconds=600, stop=stop).points
    assert len({point.plan.nox_removed_tons for point in points}) == 4
    assert all(p.plan.cost_usd <= p.budget_usd and not p.plan.violations for p in points)


def test_budgets_that_one_plan_answers_take_no_more_work_than_one(embedded, one_by_one, fleet):
    one, many = (embedded.pareto(fleet, low_usd=low, high_usd=9e7) for low in (9e7, 2e7))
    assert (one.point_count, many.point_count) == (1, 10)
    assert many.statistics.rounds == one.statistics.rounds


def test_with_no_time_each_budget_that_covers_the_current_plan_has_a_plan(client, fleet):
    response = client.pareto(fleet, low_usd=14e6, high_usd=15e6, time_limit_seconds=1e-6)
    assert [point.HasField("plan") for point in response.points] == [True] * 10
    assert response.status != STATUS_OPTIMAL


@pytest.mark.parametrize(
    ("span", "budgets_usd"),
    [
        ({"high_usd": 1e6}, [1e6]),
        ({"low_usd": 9e7}, [9e7]),
        ({"high_usd": 13e6, "points": 2}, [11_998_713, 13e6]),
        ({"low_usd": 13e6, "points": 1}, [13e6]),
        ({"high_usd": 13e6, "points": 1}, [13e6]),
    ],
)
def test_an_end_that_is_left_out_is_never_beyond_the_given_one(embedded, fleet, span, budgets_usd):
    points = embedded.pareto(fleet, **span).points
    assert [point.budget_usd for point in points] == pytest.approx(budgets_usd, abs=1)
    assert [p.HasField("plan") for p in points] == [usd > 1e6 for usd in budgets_usd]


def test_a_fleet_with_no_plan_is_infeasible_at_every_budget(client, cases):
    fleet = read_fleet(cases / "late-outage")
    spanned, bare = client.pareto(fleet, low_usd=0, high_usd=1e9, points=3), client.pareto(fleet)
    assert [point.status for point in spanned.points] == [STATUS_INFEASIBLE] * 3
    assert (spanned.status, bare.status, bare.points) == (STATUS_INFEASIBLE, STATUS_INFEASIBLE, [])


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ({"low_usd": 2, "high_usd": 1}, "low_usd"),
        ({"high_usd": float("inf")}, "high_usd"),
        ({"low_usd": 1, "high_usd": 2, "points": 1}, "points"),
        ({"points": 0}, "points"),
        ({"points": -1}, "points"),
        ({"points": 201}, "points"),
        ({"cutoff": 5}, "options.solver.cutoff"),
        ({"method": "single-cut"}, "options.method"),
    ],
)
def test_a_request_that_cannot_be_served_names_its_field(client, fleet, arguments, field):
    with pytest.raises(InvalidInputError) as refusal:
        client.pareto(fleet, **arguments)
    assert [problem.field for problem in refusal.value.problems] == [field]


@pytest.mark.parametrize("kind", ["own", "shared"])
@pytest.mark.parametrize("seed", oracle.seeds(1))
def test_points_keep_to_the_warehouses_which_the_plants_fronts_may_ignore(embedded, kind, seed):
    fleet = oracle.random_stock_fleet(seed, [kind], maybe=(), most=40)
    response = embedded.pareto(fleet, points=4, gap=0)
    assert bool(response.points) == bool(oracle.best_plan(fleet))
    assert_points(fleet, response, assert_optimal)
