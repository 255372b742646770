"""The tail, set apart in the text, the rows and the page."""

import json
import re

import pytest

from denox.files import read_fleet
from denox.report import plant_rows, report_text, tail_rows, work_rows
from denox.report.page import report_page
from denox.report.view.analyses.explanation import reasons
from denox.report.view.work import work_table
from denox.v1.explanation_pb2 import ExplainResponse
from denox.v1.plan_pb2 import LIMIT_TAIL
from denox.v1.solve_pb2 import SolveResponse
from tests.report.reading import figure, prose, words_of

_SOLVED = {}


@pytest.fixture
def fleet(cases):
    return read_fleet(cases / "real-tail")


@pytest.fixture
def solved(embedded, fleet):
    if not _SOLVED:
        _SOLVED["bytes"] = embedded.solve(fleet, gap=0).SerializeToString()
    response = SolveResponse.FromString(_SOLVED["bytes"])
    tail_work(response.plan)[0][0].assumed = True  # the case lists all that have work
    return response


def tail_work(plan):
    return [(o, work) for part in plan.plants for o in part.tail.outages for work in o.work]


def test_the_text_adds_the_tail_up_to_the_reference_optimum(cases, fleet, solved):
    optimum = json.loads((cases / "real-tail/expected.json").read_text())["runs"][0]["value"]
    text = prose(report_text(fleet, solved))
    horizon, tail, together, bound = (
        figure(re.search(rf"{label} (\$[0-9,]+)", text)[1])
        for label in ("Cost", "Tail", "Together", "no plan costs less than")
    )
    assert horizon == round(solved.plan.cost_usd)
    assert [horizon + tail, together, bound] == pytest.approx([optimum] * 3, abs=1.1)
    assert "does better with other setpoints" not in text


@pytest.mark.parametrize(
    ("current", "words"),
    [
        (
            {"tail_usd": 200, "tail": {}},
            "Saving $100 (8.3 %) against the current plan "
            "This plan costs $400 less in the horizon, and $300 more in the tail. To budget",
        ),
        (
            {"tail_usd": 200, "tail": {"unproven": True, "bound_usd": 50}},
            "may have a cheaper tail, though none below $50. This plan would then cost $50 more",
        ),
        (
            {"tail": {}, "violations": [{"limit": LIMIT_TAIL, "message": "It wears out."}]},
            "Saving $400 (40.0 %) in the horizon alone, against the current plan, which breaks 1 "
            "limit It wears out. The current plan cannot keep to its limits in the tail. So no "
            "lasting saving can be given.",
        ),
        ({"tail": {"unproven": True}}, "has no continuation that was found in time. So no lasting"),
    ],
)
def test_a_saving_is_of_the_sums_and_says_what_the_current_tail_lacks(
    fleet, solved, current, words
):
    solved.plan.cost_usd, solved.plan.tail_usd = 600, 500
    solved.current_plan.CopyFrom(type(solved.plan)(cost_usd=1000, **current))
    assert words in prose(report_text(fleet, solved))


def test_the_work_of_the_tail_is_kept_out_of_the_orders(fleet, solved):
    end, pieces = fleet.settings.horizon_end, tail_work(solved.plan)
    orders, _, rest = report_text(fleet, solved).partition("\nWork in the tail\n")
    assert any(outage.assumed for outage, _ in pieces)
    for outage, _ in pieces:
        dates = f"{outage.start_date} to {outage.end_date}"
        assert dates not in orders and dates + " (assumed)" * outage.assumed in rest
    assert all(str(row["start_date"]) < end for row in work_rows(fleet, solved.plan))
    assert [
        (str(row["start_date"]), row["layer"], row["assumed"])
        for row in tail_rows(fleet, solved.plan)
    ] == [(outage.start_date, work.layer, outage.assumed) for outage, work in pieces]
    tails = [row["tail_usd"] for row in plant_rows(fleet, solved.plan)]
    assert sum(tails) == pytest.approx(solved.plan.tail_usd)


def test_the_page_draws_the_plans_own_tail_and_not_a_cheaper_one(
    embedded, fleet, solved, reader, tmp_path
):
    _, work = tail_work(solved.plan)[-1]
    assert work.catalyst != "new"
    work.catalyst = "new"
    reader.show(tmp_path, report_page(embedded, fleet, solved))
    rows = [row for row in reader.texts(".purchases .in-tail .words") if row != "No work"]
    assert len(rows) == len(tail_work(solved.plan)) and "new" in rows[-1].split()


def test_the_page_sets_the_tail_apart(embedded, fleet, solved, reader, tmp_path):
    plan, current = solved.plan, solved.current_plan
    reader.show(tmp_path, report_page(embedded, fleet, solved))
    saved = current.cost_usd + current.tail_usd - plan.cost_usd - plan.tail_usd
    assert figure(reader.tile("saving")) == round(saved)
    assert figure(reader.tile("together")) == round(plan.cost_usd + plan.tail_usd)
    spend = reader.table("#spend")
    for column, each in (("Total", plan), ("Current plan's total", current)):
        years = [figure(row[column]) for title, row in spend.items() if "(tail)" in title]
        assert sum(years) == pytest.approx(each.tail.cash.cost_usd, abs=len(years))
        assert figure(spend["Horizon"][column]) == round(each.cash.cost_usd)
    assert figure(spend["Tail"]["Present value"]) == round(plan.tail_usd)
    assert figure(reader.table("#plant-costs")["Total"]["Saving"]) == round(saved)
    assert list(reader.table("#order-years")) == ["2027", "2028", "Total"]
    assumed = [o for part in plan.plants for o in part.tail.outages if o.assumed]
    assert len(reader.texts("#calendar .chart .stop.assumed")) == len(assumed)
    # Two years of horizon come before the shading, in the calendar and on each plant's chart.
    share = 2 / (2 + fleet.settings.lookahead_years)
    for place, left, width in (("#calendar tbody", 1, 734), ("article", 58, 720)):
        (x,) = set(reader.each(f"{place} rect.tail", "e.x.baseVal.value"))
        assert x == pytest.approx(left + share * width, abs=1)


def test_a_plant_that_retires_in_the_horizon_has_no_row_in_the_tails_work(fleet, solved):
    names = [plant.plant for plant in fleet.plants]
    fleet.plants[0].retirement_date = fleet.settings.horizon_start
    listed = {row[0] for row in work_table(fleet, solved.plan, in_tail=True).rows}
    assert listed - {""} == set(names[1:])


def test_a_plan_with_no_continuation_is_shown_for_its_horizon(embedded, fleet, reader, tmp_path):
    del fleet.plants[1:]
    plant = fleet.plants[0]
    plant.outages.add(start_date="2050-01-01", end_date="2050-01-02")
    for outage in plant.outages:
        outage.locked = True
        del outage.work[:]
    response = embedded.evaluate(fleet)
    assert response.plan.violations[-1].limit == LIMIT_TAIL
    assert "Tail the plan cannot keep to its limits" in prose(report_text(fleet, response))
    assert plant_rows(fleet, response.plan)[0]["tail_usd"] is None
    reader.show(tmp_path, report_page(embedded, fleet, response))
    assert reader.tile("tail-cost") == "None" and not reader.texts("rect.tail")


def test_a_limit_that_breaks_before_the_next_outage_is_told_above_the_work(embedded, cases):
    fleet = read_fleet(cases / "one-plant", {"reserve_days": 0})
    response = embedded.solve(fleet)
    date = response.plan.plants[0].later_breach.date
    above = prose(report_text(fleet, response).partition("\nWork\n")[0])
    assert re.search(f"saving may not last.* Warning: .* on {date}, .* Set lookahead_years", above)
    assert f" on {date}, " in words_of(report_page(embedded, fleet, response).partition("<dl")[0])


def test_the_price_of_a_ton_is_also_given_without_the_tails_dollars(fleet):
    cheapest = {"cost_usd": 9e6, "extra_usd": 3000, "extra_tail_usd": 1000, "extra_tons": 10}
    step = {"asked_tons": 1, "usd_per_ton": 300, "cheapest": cheapest}
    told = str(reasons(ExplainResponse(more_removal=[step]), fleet.settings))
    assert "That is $300.00 a ton, or $200.00 without the tail" in told
