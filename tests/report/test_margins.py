"""Margins, permits, layer limits, quotes and partial plans, and the width of the text."""

import re

import pytest

from denox.files import read_fleet
from denox.report import partial_fleet, plant_rows, report_text, work_rows
from denox.report.page import report_page
from denox.report.view.margins import margin_cells, margins_table
from denox.report.view.scope import curve_caveat
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP
from denox.v1.plan_pb2 import Margin, Plan
from denox.v1.solve_pb2 import SolveResponse
from tests import oracle
from tests.report.reading import figure, prose

NAME = "<img src=x>Bend"


@pytest.fixture
def fleet(cases):
    """One plant that has every new figure and limit. It adds new layers 2 and then 1."""
    fleet = read_fleet(cases / "one-plant")
    new, plant = fleet.catalysts[0], fleet.plants[0]
    new.so2_conversion_pct, new.pressure_drop_pa, new.hg_potential = 0.3, 200, 1
    plant.max_so2_conversion_pct, plant.max_pressure_drop_pa = 1.25, 2000
    plant.min_hg_oxidation_pct, plant.min_rp, plant.design_removal_pct = 10, 1.5, 60
    plant.heat_rate_btu_per_kwh, plant.max_30day_nox_lb_per_mmbtu = 10_000, 0.3
    plant.station, plant.setpoint, plant.min_avg_removal_pct = NAME, "82.0512820513", 200 / 3
    dates = {"start_date": "2011-01-01", "end_date": "2012-01-01"}
    fleet.periods.add(period=NAME, station=NAME, max_avg_nox_lb_per_mmbtu=0.2, wear_pct=90, **dates)
    fleet.loads.add(period=NAME, load_pct=80, hours_pct=100)
    return fleet


def test_the_nearest_limit_is_so2_at_four_layers_of_0_3_percent(embedded, fleet):
    response = embedded.evaluate(fleet)
    text = prose(report_text(fleet, response))
    assert "1 SO2, % 1.20 1.25" in text and "1.20 (limit 1.25)" in text
    assert re.search(rf"At station {NAME}: {NAME} \S+ to \S+ 0\.0\d+ of 0.2000 lb/MMBtu", text)
    assert plant_rows(fleet, response.plan)[0]["highest_so2_conversion_pct"] == pytest.approx(1.2)


def test_a_figure_that_was_worked_out_is_rounded(embedded, fleet):
    response = embedded.evaluate(fleet)
    page = re.sub(
        "<style>.*</style>|<[^>]*>", " ", report_page(embedded, fleet, response), flags=re.S
    )
    for told in (report_text(fleet, response), page):
        assert "82.1 %" in told and not re.findall(r"\d\.\d{5,}", told)


def test_the_page_has_a_line_for_each_limit_and_names_stay_text(embedded, fleet, reader, tmp_path):
    reader.show(tmp_path, report_page(embedded, fleet, embedded.evaluate(fleet)))
    labels = {"1.50 minimum", "0.3 over 30 days", "0.2 for the station", "2,000 maximum"}
    assert labels | {"1.25 maximum", "10 minimum"} <= set(reader.texts("article text"))
    (top,) = reader.each("path.plan.so2_conversion_pct", "e.getBBox().y")
    limits = reader.each("article path.floor", "e.getBBox().y")
    assert 0 < top - max(y for y in limits if y < top) < 8  # 1.2 is just below 1.25
    assert f"At station {NAME}" in reader.texts("#periods th") and not reader.texts("img")
    assert figure(reader.table("#design-points")["1"]["Removal"]) == 60
    assert {"90 %", "80 %", "0.3 %"} <= set(reader.texts("#assumptions td"))


def test_a_layers_volume_is_the_quotes_or_else_the_catalysts_or_else_the_slots(embedded, fleet):
    plan, plant = embedded.evaluate(fleet).plan, fleet.plants[0]

    def volume():
        return work_rows(fleet, plan)[0]["volume_m3"]

    quote = plant.quotes.add(catalyst="new", price_usd_per_m3=1)
    assert volume() == next(slot.volume_m3 for slot in plant.slots if slot.layer == 2)
    fleet.catalysts[0].volume_m3 = 111
    assert volume() == 111
    quote.volume_m3 = 222
    assert volume() == 222


@pytest.mark.parametrize(("policy", "words"), [(0, "85.0 %"), (POLICY_FIXED_SLIP, "4 ppm")])
def test_a_setpoint_is_a_number(embedded, cases, policy, words):
    fleet = read_fleet(cases / "one-plant")
    fleet.settings.policy, fleet.plants[0].setpoint = policy, "high"
    assert f"Cost 1 {words} " in prose(report_text(fleet, embedded.evaluate(fleet)))


def test_a_limit_missed_by_a_hair_does_not_look_met():
    margin = Margin(limit="LIMIT_FLOOR", value=79.996, required=80, unit="%", spare_pct=-0.02)
    assert margin_cells(margin, Plan())[1:3] == ("79.996", "80.000")


@pytest.mark.parametrize(
    ("date", "tail_end", "when"),
    [
        ("2033-10-09", "2035-01-01", "2033-10-09 (tail)"),
        ("2035-03-02", "2035-01-01", "2035-03-02 (reserve)"),
        ("2033-10-09", "", "2033-10-09 (reserve)"),
    ],
)
def test_a_closest_approach_after_the_horizon_is_marked(date, tail_end, when):
    margin = Margin(limit="LIMIT_MIN_RP", date=date, after_horizon=True)
    assert margin_cells(margin, Plan(tail={"end_date": tail_end}))[3] == when


def test_a_target_of_zero_is_a_number_too(embedded, cases):
    fleet = read_fleet(cases / "one-plant")
    for field in ("min_removal_pct", "min_avg_removal_pct", "setpoint"):
        fleet.plants[0].ClearField(field)
    assert "Cost 1 0.0 % 0.0 % " in prose(report_text(fleet, embedded.evaluate(fleet)))


def test_a_decay_margin_is_rounded_down_and_a_broken_limit_leaves_none():
    margins = [{"limit": "LIMIT_FLOOR"}]
    plants = [{"plant": name, "margins": margins} for name in "ABC"]
    plants[0] |= {"decay_margin_pct": 4.99, "decay_margin_limit": "LIMIT_MIN_RP"}
    table = margins_table(Plan(plants=plants, violations=[{"plant": "B"}]))
    cells = [row[-2:] for row in table.rows]
    assert cells == [["4.9 %", "minimum RP"], ["none", ""], ["over 900 %", ""]]


def test_a_curve_at_a_design_point_is_not_called_a_stand_in(embedded, fleet):
    text = prose(report_text(fleet, embedded.solve(fleet)))
    assert "Proof covers the harmonic curve (scaled to the vendor's design point) 2 setp" in text
    assert "a reserve of 240 days, with no tail" in text and "stand-in" not in text
    fleet.plants.add()
    assert "At 1 plant, the curve is a stand-in" in curve_caveat(fleet)


@pytest.mark.parametrize("seed", range(2))
def test_the_text_keeps_to_100_columns_and_loses_no_name(embedded, seed):
    fleet = oracle.random_real_fleet(seed, oracle.REAL_FEATURES, bind=False)
    fleet.plants[0].plant = name = "Walter Scott Jr Energy Center Boiler Number 4"
    text = report_text(fleet, embedded.evaluate(fleet))
    assert max(map(len, text.splitlines())) <= 100
    assert text.count(f"\n  {name}") >= 3


def test_a_partial_plan_is_marked_and_is_never_the_answer(embedded, fleet, reader, tmp_path):
    other = fleet.plants.add()
    other.CopyFrom(fleet.plants[0])
    other.plant, other.station = "2", ""
    response = SolveResponse(status="STATUS_INFEASIBLE", partial_status="STATUS_OPTIMAL")
    response.current_plan.CopyFrom(embedded.evaluate(fleet).plan)
    response.partial_plan.plants.add(plant="2")
    rest = partial_fleet(fleet, response)  # without the station's period and its loads
    response.partial_plan.CopyFrom(embedded.evaluate(rest).plan)
    cost = f"${response.current_plan.plants[1].cost_usd:,.0f}"
    answer, _, partial = prose(report_text(fleet, response)).partition("Partial plan: ")
    assert answer.startswith("Infeasible") and "$" not in answer
    assert "covers only 1 of the 2 plants, and leaves out plant 1." in partial and cost in partial
    reader.show(tmp_path, report_page(embedded, fleet, response))
    assert not reader.texts("#answer .tiles") and reader.texts("#partial #cost .figure") == [cost]
    assert reader.texts("article bdi") == ["2"]
    assert reader.texts("#calendar h2") == ["Outage calendar partial plan"]
