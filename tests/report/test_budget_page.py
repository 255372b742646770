"""What the page gives those who budget, order and comply: money, stock, shares and dates."""

import re

import pytest

from denox.client import Client
from denox.files import read_fleet
from denox.report import report_text
from denox.report.page import report_page
from denox.report.view.periods import uses
from denox.v1.plan_pb2 import PeriodPlan
from denox.v1.solve_pb2 import SolveResponse
from tests.report.reading import DESK, PHONE, figure, prose
from tests.simulator.owned_sets import owning_fleet

LAYER_USD = 268.8 * 5000 + 1000  # of new catalyst in owning_fleet


@pytest.fixture
def show(embedded, reader, tmp_path):
    def show(fleet, response=None):
        response = response or embedded.evaluate(fleet)
        reader.show(tmp_path, report_page(embedded, fleet, response))
        return response

    return show


@pytest.fixture
def owning(cases):
    """P pulls a layer on 2010-04-11, and Q gets it back from the regenerator on 2012-01-01."""
    jobs = {"P": [(100, 2, "new")], "Q": [(730, 1, "regen")]}
    fleet = owning_fleet(cases, jobs, [("spare set", 3, 31)])
    fleet.settings.discount_rate_pct, fleet.settings.escalation_pct = 10, 3
    return fleet


def test_a_cost_is_in_the_money_of_the_day_with_its_present_value_beside_it(show, reader, owning):
    plan = show(owning).plan
    paid = LAYER_USD * 1.03 ** (100 / 365.25)
    expected = {"Cost, money of the day": paid, "Present value": paid / 1.1 ** (100 / 365.25)}
    for table, row in (
        ("#order-dates", "P"),
        ("#order-years", "2010"),
        ("#plant-1 .purchases", "2010-04-11 to 2010-04-21"),
    ):
        cells = reader.table(table)[row]
        assert {head: figure(cells[head]) for head in expected} == pytest.approx(expected, abs=0.51)
    spend = reader.table("#spend")
    assert figure(spend["2010"]["Catalyst work"]) == round(paid)
    assert figure(spend["Total"]["Present value"]) == round(plan.cost_usd)
    assert spend["Total"]["Total"] in reader.texts("#cost .note")[0]
    assert "Escalation of every price3 % a year" in reader.texts(".settings div")


def test_a_sets_history_its_warehouse_and_its_order_agree(show, reader, owning):
    show(owning)
    sets = reader.table("#stock .sets")
    assert sets["Sets 1 to 3"]["Goes into"] == "left over"
    assert [*sets["Set 4"].values()] == [
        *("used once", "P, layer 2", "2010-04-11", "2011-10-03", "2012-01-01"),
        "Q, layer 1, as regen",
    ]
    assert "stock: 3. Pulled from a reactor: 1. Installed: 1. Left over: 3." in prose(
        reader.page.inner_text("#stock")
    )
    levels = reader.table("#stock .levels")
    counts = {
        day: (row["In the warehouse"], row["At the regenerator"]) for day, row in levels.items()
    }
    assert (counts["2010-04-11"], counts["2011-10-03"]) == (("1", ""), ("0", "1"))
    away = "(b => [b.x, b.width])(e.getBBox())"
    (left, width), *_ = reader.each("#stock .chart .sets", away)
    corners = reader.each("#stock .chart .sets", "e.getAttribute('d')")[-1][1:].split()
    points = [tuple(map(float, corner.split(","))) for corner in corners]
    held = [x for x, y in points if y < points[0][1]]
    days = [1826 * (x - left) / width for x in (min(held), max(held))]
    assert days == pytest.approx([100, 640], abs=1)
    assert reader.table("#order-dates")["Q"]["Send for regeneration"] == "2011-10-03"
    assert reader.texts("#calendar .code") == ["N", "R", "RR", "C", "S"]
    assert "lead_days" in reader.texts("#no-lead-times")[0]
    assert {"spare set", "2010-02-01", "used twice", "90"} <= set(reader.texts("#assumptions td"))


def test_a_cheap_catalyst_that_is_only_assumed_to_be_on_sale_is_counted(show, reader, owning):
    owning.catalysts[1].uses = ""
    owning.catalysts[1].ClearField("turnaround_days")
    show(owning)
    assert re.search(r"1 layer of \W?regen", reader.texts("#answer #assumed-purchases")[0])


@pytest.mark.slow
def test_an_earlier_servers_present_values_are_not_called_money_of_the_day(
    embedded, show, reader, owning, monkeypatch
):
    response = embedded.evaluate(owning, trace=True)
    years = [year for part in response.plan.plants for year in part.ledger.years]
    for message in (response.plan, *years):
        message.ClearField("cash")
    monkeypatch.setattr(Client, "evaluate", lambda *_, **__: response)
    show(owning, response)
    assert figure(reader.table("#spend")["Total"]["Total"]) == round(response.plan.cost_usd)
    assert reader.page.inner_text("main").count("money of the day") == 1  # that it has none


def test_each_plant_has_its_share_of_a_cap_and_its_tons_by_season(show, reader, owning):
    del owning.plants[0].outages[:], owning.plants[1].outages[:]
    owning.plants[1].operating_pct = owning.plants[0].operating_pct
    days = {"start_date": "2010-05-01", "end_date": "2010-10-01"}
    owning.periods.add(period="ozone", max_nox_tons=2000, allowance_usd_per_ton=1234, **days)
    half = show(owning).plan.periods[0].nox_emitted_tons / 2  # the plants are alike
    shares = reader.table("#shares")
    assert shares["Q"] == {"From 2010-05-01": f"{half:,.0f} ({half / 20:.1f} %)"}
    assert [*shares["The limit"].values(), *shares["Together"].values()] == [
        "2,000",
        f"{2 * half:,.0f}",
    ]
    assert reader.texts("#emissions h3")[1] == "Tons emitted in the season"
    assert figure(reader.table("#emissions div:nth-of-type(2)")["P"]["2010"]) == round(half)
    assert "$1,234" in reader.texts("#assumptions td")


def test_an_outage_with_no_work_is_stated_with_both_its_dates(show, reader, owning):
    del owning.plants[0].outages[0].work[:]
    show(owning)
    dates = "2010-04-11 to 2010-04-21"
    assert [*reader.table("#next-outages")["P"].values()] == [dates, "none in the horizon"]
    assert reader.table("#plant-1 .purchases")[dates]["Work"] == "No work"


@pytest.mark.slow
def test_a_limit_that_is_narrowly_missed_does_not_look_met(embedded, show, reader, owning):
    part, plant = embedded.evaluate(owning).plan.plants[0], owning.plants[0]
    plant.min_avg_removal_pct = part.avg_removal_pct + 0.0004
    plant.max_removal_pct = max(plant.max_removal_pct, plant.min_avg_removal_pct)
    plant.max_cost_usd = embedded.evaluate(owning).plan.plants[0].cost_usd - 0.02
    assert len(show(owning).plan.violations) == 2
    (words,) = reader.texts("#plant-1 .heading + .note")
    cost, budget, removes, must = map(figure, re.findall(r"\$[\d,.]*\d|[\d.]+ %", words))
    assert cost > budget and removes < must
    assert str(uses(PeriodPlan(nox_emitted_tons=100.04, max_nox_tons=100))[0]) == "100.04 of 100.00"


def figures_in(text):
    """Dollars, and other figures of four digits or more."""
    return set(re.findall(r"\$[\d,]*\d|\d+(?:,\d{3})+", text))


@pytest.mark.parametrize(
    ("call", "options"),
    [
        ("pareto", {"low_usd": 1, "high_usd": 2, "points": 2}),
        pytest.param("compare", {}, marks=pytest.mark.slow),
        pytest.param("solve", {}, marks=pytest.mark.slow),
        pytest.param("explain", {}, marks=pytest.mark.slow),
        pytest.param("pareto", {"points": 4}, marks=pytest.mark.slow),
    ],
)
def test_the_page_has_every_figure_of_the_terminal(embedded, cases, show, reader, call, options):
    fleet = read_fleet(cases / "three-plant")
    response = show(fleet, getattr(embedded, call)(fleet, **options))
    text = report_text(fleet, response).partition("\nStatistics")[0]
    reader.each("article", "e.style.contentVisibility = 'visible'")
    assert figures_in(text) - figures_in(reader.page.inner_text("main")) == set()


@pytest.mark.slow
def test_the_page_says_what_one_more_set_is_worth(embedded, cases, show, reader):
    fleet = read_fleet(cases / "real-stock")
    explained = show(fleet, embedded.explain(fleet))
    assert any("one more set" in title for title in reader.texts("#explanation h3"))
    text = report_text(fleet, explained).partition("\nStatistics")[0]
    assert figures_in(text) - figures_in(reader.page.inner_text("main")) == set()
    assert reader.faults(DESK) == reader.faults(PHONE) == []


def test_a_search_with_no_plan_gives_its_bound_and_nothing_to_order(embedded, show, reader, owning):
    stopped = {"status": "STATUS_NO_PLAN", "stop_reason": "STOP_REASON_TIME_LIMIT"}
    show(owning, SolveResponse(bound=1_234_567, **stopped))
    assert reader.texts("#facts dd") == ["no plan costs less than $1,234,567", "at the time limit"]
    assert not reader.texts(".tiles, #orders, #spend, #plant-costs")
    assert reader.texts("#calendar .flag, #charts .flag") == ["current plan, not an answer"] * 2
