"""Trade-offs keep the limits on periods, and set the change penalty aside."""

import pytest

from denox.cli.main import main
from denox.files import read_fleet
from denox.v1 import fleet_pb2
from tests import oracle
from tests.report.reading import words_of


@pytest.mark.parametrize("seed", oracle.seeds(1))
def test_the_frontier_equals_brute_force_without_the_penalty(embedded, seed):
    fleet = oracle.random_period_fleet(seed, ("caps", "budgets", "penalty"), most=20, outages=2)
    points = embedded.pareto(fleet, points=4, gap=0).points
    fleet.settings.ClearField("change_penalty_usd")
    fleet.settings.objective = fleet_pb2.OBJECTIVE_MAX_REMOVAL
    assert bool(points) == bool(oracle.best_plan(fleet))
    for point in points:
        fleet.settings.budget_usd = point.budget_usd
        best = oracle.best_plan(fleet)
        assert point.plan.nox_removed_tons == pytest.approx(best.value, 1e-7)
        assert point.plan.cost_usd == pytest.approx(best.cost_usd, 1e-7)


def test_the_plans_written_have_no_penalty_but_the_current_one(cases, tmp_path):
    given = ["--set", "change_penalty_usd=1e9", "--out", str(tmp_path / "out")]
    assert main(["compare", str(cases / "two-outages"), *given]) == 0
    assert read_fleet(tmp_path / "out" / "current").settings.change_penalty_usd == 1e9
    assert not read_fleet(tmp_path / "out" / "least-cost").settings.change_penalty_usd


@pytest.mark.parametrize("command", ["pareto", "compare"])
def test_the_text_and_the_page_say_why_no_budget_has_a_plan(cases, tmp_path, capsys, command):
    page = tmp_path / "plan.html"
    assert main([command, str(cases / "late-outage"), "--report", str(page)]) == 3
    for text in (capsys.readouterr().out, words_of(page.read_text())):
        assert "Plant 3 falls below its floor of 70 % on 2013-01-12" in text
