"""The text and the page say the same of a result."""

import pytest

from denox.files import apply_plan, read_fleet
from denox.report import report_text
from denox.report.page import report_page
from denox.report.view.answer import solution_verdict
from denox.v1.solve_pb2 import STOP_REASON_CANCELLED


@pytest.mark.parametrize(("objective", "caveat"), [("min_cost", False), ("max_removal", True)])
def test_a_stopped_solve_has_the_same_caveat_in_the_text_and_on_the_page(
    embedded, cases, objective, caveat
):
    fleet = read_fleet(cases / "two-outages", {"objective": objective})
    solved = embedded.solve(fleet)
    solved.stop_reason = STOP_REASON_CANCELLED
    for told in (
        report_text(fleet, solved),
        report_page(embedded, fleet, solved, ""),
    ):
        assert "on request" in told
        assert ("a plan as good may cost less" in told) == caveat


def test_a_comparison_says_which_stopped_plan_may_not_be_the_cheapest(embedded, cases):
    fleet = read_fleet(cases / "two-outages")
    compared = embedded.compare(fleet)
    compared.most_removal.stop_reason = compared.least_cost.stop_reason = STOP_REASON_CANCELLED
    for told in (report_text(fleet, compared), report_page(embedded, fleet, compared, "")):
        assert told.count("stopped on request; a plan as good may cost less") == 1


@pytest.mark.parametrize("budget", [None, 1.0001])
def test_a_proof_that_the_current_plan_beats_between_the_levels_says_what_it_supposes(
    embedded, cases, budget
):
    fine = read_fleet(cases / "six-plant", {"setpoint_levels": "11"})
    best = embedded.solve(fine)
    fleet = apply_plan(fine, best.plan)
    assert "setpoint levels" not in solution_verdict(fleet, embedded.solve(fleet))
    fleet.settings.setpoint_levels = 2
    if budget:
        fleet.settings.budget_usd = budget * best.plan.cost_usd
    solved = embedded.solve(fleet)
    assert solved.HasField("plan") == (not budget)
    for told in (solution_verdict(fleet, solved), report_page(embedded, fleet, solved, "")):
        assert "at the 2 setpoint levels. The current plan does better" in told


@pytest.mark.parametrize("call", ["compare", "pareto"])
def test_a_trade_off_that_the_current_plan_beats_says_what_its_proofs_suppose(
    embedded, cases, call
):
    fine = read_fleet(cases / "one-plant", {"setpoint_levels": "11"})
    fine.settings.min_fleet_removal_pct = fine.plants[0].min_avg_removal_pct + 0.5
    best = embedded.solve(fine).plan
    fleet, notice = apply_plan(fine, best), "The proofs hold only at the 2 setpoint levels."
    budgets = {"high_usd": best.cost_usd + 1, "points": 1} if call == "pareto" else {}
    assert "The proofs hold" not in report_text(fleet, getattr(embedded, call)(fleet, **budgets))
    fleet.settings.setpoint_levels = 2
    fleet.settings.budget_usd = 1  # which a trade-off sets aside
    response = getattr(embedded, call)(fleet, **budgets)
    assert notice in report_text(fleet, response)
    assert notice in report_page(embedded, fleet, response, "")
