import math
import random

import pytest

from denox.files import read_fleet
from denox.files.lint.plausibility import plausibility_warnings
from denox.v1.fleet_pb2 import Period

YEARLY = {"repeat": "REPEAT_YEARLY"}
# 750 MW at this rate are 7,500 MMBtu/h, and 260 ppm are 2,735 lb/h: 0.365 lb/MMBtu.
PERMIT = {"heat_rate_btu_per_kwh": 10_000, "max_nox_lb_per_mmbtu": 0.15}


@pytest.fixture
def fleet(cases):
    return read_fleet(cases / "one-plant")  # from 2010-01-01 to 2015-01-01


def warnings_of(fleet):
    return [f"{path.rpartition('.')[2]}: {why}" for path, why in plausibility_warnings(fleet)]


def assert_only(fleet, expected):
    lines = warnings_of(fleet)
    assert len(lines) == bool(expected), lines
    assert all(part in "".join(lines) for part in expected.split("...")), lines


@pytest.mark.parametrize(
    ("start", "end", "cells", "expected"),
    [
        ("2010-05-01", "2010-10-01", YEARLY | {"max_nox_tons": 900, "operating_pct": 0}, ""),
        ("2009-05-01", "2009-10-01", YEARLY, ""),
        ("2010-11-01", "2011-03-01", YEARLY, ""),
        ("2010-03-17", "2010-03-31", {}, ""),
        ("2010-05-01", "2010-09-30", {}, "end_date...write 2010-10-01"),
        ("2011-01-15", "2011-12-31", {}, "end_date...write 2012-01-01"),
        ("2012-02-01", "2012-02-29", {}, "end_date...write 2012-03-01"),
        ("2012-05-01", "2012-10-01", YEARLY, "repeat...years before 2012"),
        ("2012-05-01", "2012-10-01", YEARLY | {"max_layers": 1}, "repeat...in limits_from"),
        ("2012-05-01", "2012-10-01", YEARLY | {"limits_from": "2012-05-01"}, ""),
        ("2015-01-01", "2016-01-01", {}, "start_date...outside the horizon"),
        ("2010-05-01", "2010-10-01", {"max_nox_tons": 1.8e6}, "max_nox_tons...write 900"),
        ("2010-05-01", "2010-10-01", {"max_work_usd": 4}, "max_work_usd...4,000,000"),
        ("2010-05-01", "2010-10-01", {"min_removal_pct": 95}, "min_removal_pct...85 % at most"),
    ],
)
def test_a_period_gets_a_warning_only_for_a_likely_mistake(fleet, start, end, cells, expected):
    fleet.periods.add(period="p", start_date=start, end_date=end, **cells)
    assert_only(fleet, expected)
    fleet.plants[0].periods.append(fleet.periods.pop())
    assert_only(fleet, expected)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (PERMIT | {"inlet_nox_lb_per_mmbtu": 0.36, "setpoint": "82.5"}, ""),
        (PERMIT | {"heat_rate_btu_per_kwh": 10}, "heat_rate_btu_per_kwh...write 10,000"),
        (PERMIT | {"inlet_nox_lb_per_mmbtu": 0.8}, "inlet_nox_lb_per_mmbtu...6,000 lb/h"),
        (PERMIT | {"max_nox_lb_per_mmbtu": 0.7}, "max_nox_lb_per_mmbtu...no removal"),
        (PERMIT | {"min_nox_lb_per_mmbtu": 0.17}, "max_nox_lb_per_mmbtu...swapped"),
        ({"season_setpoint": "0.825"}, "season_setpoint...write 82.5"),
    ],
)
def test_rates_and_setpoints_get_a_warning_only_for_a_likely_mistake(fleet, cells, expected):
    for column, value in cells.items():
        setattr(fleet.plants[0], column, value)
    assert_only(fleet, expected)


def test_a_plant_that_retires_needs_no_outage(fleet):
    del fleet.plants[0].outages[:]
    assert_only(fleet, "no outage")
    fleet.plants[0].retirement_date = "2010-06-01"
    assert warnings_of(fleet) == []


def test_a_curve_gets_a_warning_if_unused_or_in_fractions(fleet):
    table = fleet.curves.add(curve="A", points=[{"rp": 0.1, "slip_ppm": 0.01, "removal_pct": 0.9}])
    fleet.plants[0].curve = "A"
    assert_only(fleet, "points...not 0.85")
    table.points.add(removal_pct=90)
    fleet.plants[0].curve = ""
    assert_only(fleet, 'No plant uses "A"')


def put(message, cells):
    for column, value in cells.items():
        if value is None:
            message.ClearField(column)
        else:
            setattr(message, column, value)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({}, "min_removal_pct: The plant has no floor...max_30day_nox_lb_per_mmbtu"),
        (
            {"max_avg_nox_lb_per_mmbtu": 0.08},
            "max_avg_nox_lb_per_mmbtu...in max_30day_nox_lb_per_mmbtu...yearly row of periods.csv",
        ),
        ({"max_nox_lb_per_mmbtu": 0.15}, ""),
        ({"max_30day_nox_lb_per_mmbtu": 0.08}, ""),
        ({"min_rp": 2.5}, "min_avg_removal_pct...low injects no ammonia"),
        ({"min_rp": 2.5, "min_avg_removal_pct": 0}, ""),
        ({"min_rp": 2.5, "max_avg_nox_lb_per_mmbtu": 0.08}, ""),
    ],
)
def test_a_plant_with_no_floor_of_any_kind_is_told_the_right_column(fleet, cells, expected):
    unused = dict.fromkeys(("min_removal_pct", "min_avg_removal_pct", "slip_ppm"))
    put(fleet.plants[0], unused | {"heat_rate_btu_per_kwh": 10_000} | cells)
    assert_only(fleet, expected)


def test_a_periods_floor_counts_only_for_the_plants_of_its_station(fleet):
    put(fleet.plants[0], {"min_removal_pct": None, "station": "North"})
    dates = {"start_date": "2010-05-01", "end_date": "2010-10-01"}
    period = fleet.periods.add(period="p", min_removal_pct=60, station="North", **dates)
    assert_only(fleet, "")
    put(period, {"station": "South", "min_removal_pct": 95})
    assert_only(fleet, "no floor")
    put(fleet.plants[0], {"min_removal_pct": 50, "station": "south"})
    assert_only(fleet, '"south" is another station than "South"')


@pytest.mark.parametrize(
    ("name", "station", "expected"),
    [
        ("1", "Oak Creak 1", '"Oak Creak 1" is another station than "Oak Creek 1"'),
        ("1", "Oka Creek 1", '"Oka Creek 1" is another station than "Oak Creek 1"'),
        ("Oak Creek 1 A", "", 'the periods of "Oak Creek 1" do not hold here'),
        ("1", "Oak Creek 2", ""),
        ("1", "Elm Road 1", ""),
        ("1", "", ""),
    ],
)
def test_a_plant_that_a_slip_keeps_out_of_its_stations_periods_gets_a_warning(
    fleet, name, station, expected
):
    put(fleet.plants[0], {"plant": name, "station": station})
    dates = {"start_date": "2010-05-01", "end_date": "2010-10-01"}
    fleet.periods.add(period="p", min_removal_pct=60, station="Oak Creek 1", **dates)
    assert_only(fleet, expected)


@pytest.mark.parametrize("column", ["max_30day_nox_lb_per_mmbtu", "max_avg_nox_lb_per_mmbtu"])
def test_a_permit_that_hours_without_ammonia_put_out_of_reach_gets_a_warning(fleet, column):
    fleet.plants[0].heat_rate_btu_per_kwh = 10_000
    period = fleet.periods.add(period="p", start_date="2010-01-01", end_date="2011-01-01")
    permit = fleet.plants[0] if "30day" in column else period
    setattr(permit, column, 0.06)  # 85 % off 0.3647 leaves 0.0547
    assert_only(fleet, "")
    fleet.loads.add(load_pct=100, hours_pct=90)
    fleet.loads.add(load_pct=30, hours_pct=10, flow_pct=50, inlet_nox_pct=80, ammonia=False)
    # 0.36473 x (90 x 0.15 + 5 x 0.8) / 95
    assert_only(fleet, f"{column}...0.06719 lb/MMBtu...no plan can hold 0.06.")
    setattr(permit, column, 0.7)
    assert_only(fleet, f"{column}...lb/MWh")


# The two layers have run for 5,292 hours, and keep 0.8711 and 0.8608 of their activity.
@pytest.mark.parametrize(
    ("limit", "column", "each", "met", "broken", "expected"),
    [
        ("max_so2_conversion_pct", "so2_conversion_pct", 0.3, 0.6, 0.59, "convert 0.6 % of"),
        ("max_pressure_drop_pa", "pressure_drop_pa", 200, 404, 403, "drop of 403.7 Pa"),
        ("min_hg_oxidation_pct", "hg_potential", 0.5, 57.9, 58, "oxidise 57.94 % of"),
        ("min_rp", "k0_m_per_h", 50, 4, 4.01, "potential of 4.005"),
    ],
)
def test_a_layer_limit_that_is_broken_on_the_first_day_gets_a_warning(
    fleet, limit, column, each, met, broken, expected
):
    (plant,) = fleet.plants
    for catalyst in fleet.catalysts:
        setattr(catalyst, column, each)
    setattr(plant, limit, met)
    assert_only(fleet, "")
    setattr(plant, limit, broken)
    assert_only(fleet, f"{limit}...{expected}")
    plant.outages.add(start_date="2010-01-01", end_date="2010-01-20")  # work may mend it in time
    assert_only(fleet, "")


def test_a_layer_limit_needs_a_figure_from_every_catalyst(fleet):
    new, regen, clean = fleet.catalysts
    fleet.plants[0].min_hg_oxidation_pct = 50
    assert_only(fleet, "No catalyst gives hg_potential, so no plan can hold it")
    new.hg_potential, regen.hg_potential = 1, 0.6
    assert [path for path, _ in plausibility_warnings(fleet)] == ["fleet.catalysts[2].hg_potential"]
    clean.hg_potential = 0
    assert_only(fleet, "")


def test_a_design_point_that_plays_no_part_gets_a_warning(fleet):
    (plant,) = fleet.plants
    plant.design_rp, plant.design_removal_pct = 3, 85
    assert_only(fleet, "")
    plant.curve = fleet.curves.add(curve="A").curve
    assert_only(fleet, 'design_removal_pct...table "A"')


def test_a_quote_or_a_catalyst_for_another_size_of_slot_gets_a_warning(fleet):
    quote = fleet.plants[0].quotes.add(catalyst="new")
    assert_only(fleet, "no price, labour or volume")
    quote.labor_usd, fleet.catalysts[0].volume_m3 = 1e5, 100
    assert_only(fleet, 'volume_m3: It is 100...plant "1" takes about 268.8...quotes.csv')
    quote.volume_m3 = 240
    assert_only(fleet, "")
    quote.volume_m3 = 806
    assert_only(fleet, "volume_m3: It is 806...of one layer")


def test_a_band_with_far_less_flow_than_load_gets_a_warning(fleet):
    fleet.loads.add(load_pct=68, flow_pct=50, hours_pct=100)
    assert_only(fleet, "flow_pct...swapped")


def test_periods_and_outages_in_the_tail_play_a_part(fleet):
    period = fleet.periods.add(period="p", start_date="2015-01-01", end_date="2016-01-01")
    del fleet.plants[0].outages[:]
    fleet.plants[0].outages.add(start_date="2015-03-01", end_date="2015-03-20")
    assert len(warnings_of(fleet)) == 2
    fleet.settings.lookahead_years = 2
    assert_only(fleet, "")
    put(period, {"start_date": "2017-01-01", "end_date": "2018-01-01"})
    assert_only(fleet, "outside the horizon and its tail, 2010-01-01 to 2017-01-01")
    put(period, {"start_date": "2012-01-01", "end_date": "2015-01-01", "wear_pct": 130})
    assert_only(fleet, "does not hold in the tail...write 2017-01-01")


def test_no_figure_or_date_makes_a_rule_fail(fleet):
    rng, plant, period = random.Random(4), fleet.plants[0], fleet.periods.add()
    dates = ["", "x", "0001-01-01", "9999-12-31", "2012-02-29", "20120930", "2012-W01-1"]
    others = plant.slots[2], plant.loads.add(), plant.quotes.add(catalyst="new"), fleet.catalysts[0]
    for _ in range(300):
        fleet.settings.horizon_end = rng.choice(dates)
        fleet.settings.lookahead_years = rng.choice([0, 1, 2**32 - 1])
        for message in plant, period, *others:
            for field in message.DESCRIPTOR.fields:
                if field.type == field.TYPE_DOUBLE:
                    figures = [0, -1, 0.3, 80, 9000, 1e308, 5e-324, math.inf, math.nan]
                    setattr(message, field.name, rng.choice(figures))
        period.MergeFrom(Period(start_date=rng.choice(dates), end_date=rng.choice(dates), **YEARLY))
        plant.retirement_date, plant.setpoint = rng.choice(dates), rng.choice(["1e999", "-1", "."])
        assert all(path.startswith("fleet.") and why for path, why in plausibility_warnings(fleet))
