"""Periods, allowances, lead times, retirement, vendors' curves and the change penalty."""

import re

import pytest

from denox.files import apply_plan, outage_moves, read_fleet
from denox.report import plant_rows, report_text, work_rows
from denox.report.page import report_page
from denox.report.view.periods import limit_words, listed
from denox.v1.plan_pb2 import PeriodPlan
from tests.report.reading import figure, words_of


@pytest.fixture
def fleet(cases):
    return read_fleet(cases / "one-plant")  # it adds new layers on 2010-03-15 and 2013-04-06


@pytest.fixture
def real(fleet):
    dates = {"start_date": "2010-05-01", "end_date": "2010-10-01", "repeat": "REPEAT_YEARLY"}
    fleet.periods.add(period="<i>ozone", allowance_usd_per_ton=100, max_nox_tons=5000, **dates)
    fleet.periods.add(period="crew", start_date="2010-01-01", end_date="2011-01-01", max_layers=1)
    fleet.catalysts[0].lead_days = 30
    plant = fleet.plants[0]
    plant.setpoint, plant.season_setpoint, plant.retirement_date = "80", "high", "2013-12-01"
    plant.ClearField("min_removal_pct")
    # Of an inlet of 0.365 lb/MMBtu, half may leave.
    plant.heat_rate_btu_per_kwh, plant.max_nox_lb_per_mmbtu = 10_000, 0.18236
    return fleet


def told(client, fleet, response):
    return report_text(fleet, response), words_of(report_page(client, fleet, response))


def test_a_plain_fleet_is_told_nothing_of_what_it_lacks(embedded, fleet):
    for words in told(embedded, fleet, embedded.evaluate(fleet)):
        assert not re.search("Allowances|Periods|Order by|Retire|in season|Warnings", words)
        assert "stand-ins" in words


def test_the_text_has_setpoints_order_dates_retirement_and_periods(embedded, real):
    response = embedded.evaluate(real)
    text = re.sub("  +", " | ", report_text(real, response))
    assert "| 1 | 2010-03-15 to 2010-03-29 | add new as layer 2 | 2010-02-13" in text
    assert "| 1 | 80.0 % | 85.0 % |" in text
    assert "| 2013-12-01 | retires\n" in text
    assert "| crew | 2010-01-01 to 2011-01-01 | 1 of 1 layers | reached" in text
    tons = sum(period.nox_emitted_tons for period in response.plan.periods[:5])
    assert figure(re.search(r"Allowances \| (.*)", text)[1]) == pytest.approx(100 * tons, abs=1)


def test_rows_have_the_ledgers_order_dates_and_all_five_costs(embedded, real):
    plan = embedded.evaluate(real, trace=True).plan
    dates = [str(row["order_date"]) for row in work_rows(real, plan)]
    assert dates == [p.order_date for p in plan.plants[0].ledger.purchases]
    (row,) = plant_rows(real, plan)
    assert sum(v for k, v in row.items() if k.endswith("_usd")) == pytest.approx(2 * plan.cost_usd)
    assert (row["setpoint"], row["season_setpoint"]) == ("80", "high")


def test_an_outage_after_retirement_is_kept_and_not_called_dropped(embedded, real):
    plan = embedded.evaluate(real).plan
    assert outage_moves(real, plan) == []
    assert apply_plan(real, plan) == real


def test_the_page_steps_its_limits_and_lists_periods_and_orders(embedded, real, reader, tmp_path):
    real.plants.append(real.plants[0])
    real.plants[1].plant, real.plants[1].retirement_date = "2", ""
    file = tmp_path / "plan.html"
    file.write_text(report_page(embedded, real, embedded.evaluate(real)), encoding="utf-8")
    reader.open(file)
    periods = reader.table("#periods table")
    assert list(periods) == [*(f"<i>ozone {year}" for year in range(2010, 2015)), "crew"]
    assert (periods["crew"]["Layers"], periods["crew"]["Limits"]) == (
        "2 of 1",
        "limit on layers exceeded",
    )
    assert reader.texts("#periods .chart .exceeded") == ["crew: 2 of 1"]
    assert reader.texts('[data-label="Order by"]') == ["2010-02-13"] * 2 + ["2013-03-07"] * 2
    *years, total = (figure(row["Allowances"]) for row in reader.table("#spend").values())
    assert len(years) == 5 and sum(years) == pytest.approx(total, abs=3)
    assert {"80\N{EN DASH}85 % target", "50 % floor"} <= set(reader.texts("#plant-1 text"))
    # Before it retires, plant 1 has four seasons and five segments around them.
    corners = reader.each("#plant-1 path.target", "e.getAttribute('d')")[-1].split()
    assert len(corners) == 18 and len({corner.split(",")[1] for corner in corners}) == 2
    assert reader.texts("#calendar .retired") == ["Retired from 2013-12-01"]


def test_a_vendors_curve_loses_the_caveat_and_says_where_it_is_left(embedded, fleet):
    points = [
        {"rp": rp, "slip_ppm": s, "removal_pct": 25 * rp + s} for rp in (1, 3) for s in (1, 4)
    ]
    fleet.plants[0].curve = fleet.curves.add(curve="Vendor A", points=points).curve
    for words in told(embedded, fleet, embedded.evaluate(fleet)):
        assert "stand-in" not in words.lower()
        assert "leaves the table of curve Vendor A" in words


def test_with_a_change_penalty_no_claim_is_made_of_cost_alone(embedded, fleet):
    fleet.settings.change_penalty_usd = 1e9  # dearer than any saving
    for words in told(embedded, fleet, embedded.solve(fleet, gap=0)):
        assert "costs less" not in words
        assert "has a cost plus change penalty below" in words
        assert "in 0 outages" in words


@pytest.mark.parametrize(
    ("tons", "cap", "words"),
    [
        (98, 100, ""),
        (99.5, 100, "cap reached"),
        (100.1, 100, "cap exceeded"),
        (1, 0, "cap exceeded"),
    ],
)
def test_a_limit_is_reached_from_99_percent(tons, cap, words):
    assert limit_words(PeriodPlan(nox_emitted_tons=tons, max_nox_tons=cap)) == words


def test_of_many_periods_only_those_with_a_limit_are_listed():
    limited = PeriodPlan(max_layers=0)
    shown, rest = listed([PeriodPlan()] * 50 + [limited])
    assert shown == [limited] and "50 periods" in rest
