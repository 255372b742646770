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


def test_no_figure_or_date_makes_a_rule_fail(fleet):
    rng, plant, period = random.Random(4), fleet.plants[0], fleet.periods.add()
    dates = ["", "x", "0001-01-01", "9999-12-31", "2012-02-29", "20120930", "2012-W01-1"]
    for _ in range(300):
        for message in plant, period:
            for field in message.DESCRIPTOR.fields:
                if field.type == field.TYPE_DOUBLE:
                    figures = [0, -1, 0.3, 80, 9000, 1e308, 5e-324, math.inf, math.nan]
                    setattr(message, field.name, rng.choice(figures))
        period.MergeFrom(Period(start_date=rng.choice(dates), end_date=rng.choice(dates), **YEARLY))
        plant.retirement_date, plant.setpoint = rng.choice(dates), rng.choice(["1e999", "-1", "."])
        assert all(path.startswith("fleet.") and why for path, why in plausibility_warnings(fleet))
