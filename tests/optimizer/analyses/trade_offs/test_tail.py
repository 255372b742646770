"""With a tail, budgets are for the horizon, and the cheapest plan is that of the least sum."""

import copy
from itertools import pairwise

import pytest

from denox.cli.main import main
from denox.files import read_fleet
from denox.optimizer.analyses.trade_offs.answers import Answers
from denox.report import report_text
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from denox.v1.plan_pb2 import Plan, Tail
from denox.v1.trade_offs_pb2 import ParetoResponse
from tests import oracle
from tests.optimizer.proofs import assert_optimal, assert_true_claims
from tests.oracle.brute_force import allowed_plans
from tests.report.reading import words_of

MOST_REMOVAL, LEAST_COST = fleet_pb2.OBJECTIVE_MAX_REMOVAL, fleet_pb2.OBJECTIVE_MIN_COST


def real_fleet(seed):
    """One in four has no tail. Half have nothing that links their plants."""
    maybe = [*oracle.REAL_FEATURES, *oracle.FEATURES]
    linking = ("rates", "stations", "caps", "budgets", "layers") if seed % 2 else ()
    maybe = [feature for feature in maybe if feature not in ("tail", "penalty", *linking)]
    always = ["tail"] if seed % 4 != 3 else ["loads"]
    return oracle.random_real_fleet(seed, always, maybe, pooled=seed % 10 == 2, most=60)


def assert_best_for(fleet, answer, objective, budget_usd=1e18):
    variant = copy.deepcopy(fleet)
    variant.settings.objective, variant.settings.budget_usd = objective, budget_usd
    assert_optimal(variant, answer, oracle.best_plan(variant))


def total_usd(plan):
    return plan.cost_usd + plan.tail_usd


def words(fleet, response):
    return " ".join(report_text(fleet, response).split())


@pytest.mark.parametrize("seed", oracle.seeds(2))
def test_the_frontier_and_the_comparison_equal_brute_force(embedded, seed):
    fleet = real_fleet(seed)
    compared = embedded.compare(fleet, gap=0)
    assert_best_for(fleet, compared.least_cost, LEAST_COST)
    assert_best_for(fleet, compared.most_removal, MOST_REMOVAL)
    at_cost = compared.most_removal_at_current_cost
    assert_best_for(fleet, at_cost, MOST_REMOVAL, compared.current_plan.cost_usd)
    lowest_usd = allowed_plans(fleet, ["cost_usd"])["cost_usd"].min(initial=1e9)
    frontier = embedded.pareto(fleet, low_usd=0.99 * lowest_usd, points=6, gap=0)
    for point in frontier.points:
        assert_best_for(fleet, point, MOST_REMOVAL, point.budget_usd)
    least_usd = frontier.least_cost_usd + frontier.least_cost_tail_usd
    assert least_usd == pytest.approx(total_usd(compared.least_cost.plan))
    for lower, higher in pairwise(point.plan for point in frontier.points):
        removes_more = higher.nox_removed_tons > lower.nox_removed_tons
        assert removes_more or total_usd(higher) <= total_usd(lower)


def test_a_budget_below_the_cheapest_plans_has_a_plan_that_costs_more_in_all(embedded, cases):
    fleet = read_fleet(cases / "real-tail-budget")
    default = embedded.pareto(fleet, points=3)
    assert default.points[0].budget_usd == pytest.approx(default.least_cost_usd, abs=1)
    lower, *_ = embedded.pareto(fleet, low_usd=default.least_cost_usd - 1000, points=3).points
    assert lower.status == solve_pb2.STATUS_OPTIMAL
    assert total_usd(lower.plan) > default.least_cost_usd + default.least_cost_tail_usd


def test_a_plan_that_is_cheapest_within_one_budget_is_not_proven_so_for_a_higher_one():
    answers = Answers(gap=0)
    plan = Plan(cost_usd=50, tail_usd=40, tail=Tail(), nox_removed_tons=100)
    answers.add_plan(plan, is_cheapest=True, within_usd=60)
    answers.add_bound(80, 100)
    assert [answers.is_open(usd) for usd in (50, 60, 80)] == [False, False, True]
    answers.add_plan(Plan(cost_usd=70, tail_usd=5, nox_removed_tons=100), is_cheapest=True)
    assert [answers.at(usd).plan.cost_usd for usd in (60, 80)] == [50, 70]


def test_a_budget_is_open_again_when_a_lower_one_finds_more_removal_within_the_gap():
    answers = Answers(gap=0.1)
    answers.add_bound(80, 105)
    for budget_usd, tons in ((80, 100), (60, 101)):
        assert answers.is_open(80) == (budget_usd == 80)
        plan = Plan(cost_usd=50, tail_usd=tons, tail=Tail(), nox_removed_tons=tons)
        answers.add_plan(plan, is_cheapest=True, within_usd=budget_usd)
        answers.stops[budget_usd] = solve_pb2.STOP_REASON_FINISHED
    assert (answers.is_open(60), answers.is_open(80)) == (False, True)


@pytest.mark.parametrize("seed", oracle.seeds(1))
def test_at_a_wide_gap_each_point_is_the_cheapest_of_the_plans_as_good(embedded, seed):
    fleet = real_fleet(4 * seed + 1)
    fleet.settings.objective = MOST_REMOVAL
    for point in embedded.pareto(fleet, points=8, gap=0.02).points:
        fleet.settings.budget_usd = point.budget_usd
        assert point.stop_reason == solve_pb2.STOP_REASON_FINISHED
        assert_true_claims(fleet, point, best := oracle.best_plan(fleet))
        least_usd = best.cheapest_as_good_as(point.plan.nox_removed_tons)
        assert total_usd(point.plan) * (1 - 0.02) <= least_usd


def test_the_text_names_a_point_that_a_higher_budget_beats_with_the_tail(cases):
    response = ParetoResponse(status=solve_pb2.STATUS_OPTIMAL)
    for index, (cost_usd, tail_usd) in enumerate([(10, 10), (11, 20), (12, 15)]):
        response.points.add(index=index, plan={"cost_usd": cost_usd, "tail_usd": tail_usd})
        response.points[-1].plan.tail.SetInParent()
    text = words(read_fleet(cases / "real-tail"), response)
    assert "removes as much or more than point 2, for less." in text
    assert "$11 $20 $31" in text


@pytest.fixture
def one_plant(cases):
    fleet = read_fleet(cases / "real-tail")
    del fleet.plants[1:]
    return fleet


def test_a_current_plan_that_misses_a_limit_by_a_hair_is_compared_with_the_miss(
    embedded, one_plant
):
    plan = embedded.evaluate(one_plant).plan
    one_plant.plants[0].max_cost_usd = plan.cost_usd - 1
    compared = embedded.compare(one_plant)
    (miss,) = compared.current_plan.violations
    saved_usd = total_usd(plan) - total_usd(compared.least_cost.plan)
    text, beside = words(one_plant, compared), f"The current plan breaks 1 limit. {miss.message}"
    assert f"costs ${saved_usd:,.0f} less than the current one" in text
    assert text.index(beside) < text.index("Plans")
    assert beside in words(one_plant, embedded.pareto(one_plant, points=1))


def test_a_current_plan_with_no_continuation_has_no_sum_to_compare(embedded, one_plant):
    one_plant.plants[0].setpoint = "60"  # below the floor, whatever the catalyst
    compared = embedded.compare(one_plant)
    assert plan_pb2.LIMIT_TAIL in {each.limit for each in compared.current_plan.violations}
    text = words(one_plant, compared)
    assert "In the horizon alone, the cheapest plan found costs" in text
    assert "With the tail, it costs" not in text
    for each in (text, words(one_plant, embedded.pareto(one_plant, points=1))):
        assert "no lasting saving can be given" in each


def test_the_page_has_each_plans_tail_beside_its_horizon(cases, tmp_path, capsys):
    page = tmp_path / "plan.html"
    assert main(["compare", str(cases / "real-tail"), "--report", str(page)]) == 0
    totals = [line.split() for line in capsys.readouterr().out.splitlines() if "  Total  " in line]
    assert len(totals) == 4
    for row in totals:
        assert "".join(row[-4:-1]) in words_of(page.read_text())
