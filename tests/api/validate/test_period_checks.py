"""Bad periods, tables and figures in lb/MMBtu."""

import math

import pytest

from denox.v1 import fleet_pb2 as pb
from denox.v1.solve_pb2 import SolveRequest
from tests.api.validate.test_checks import PLANT, assert_only_problem, fleet, problems, put

PERIOD, OWN, POINTS = "fleet.periods[0]", f"{PLANT}.periods[0]", "fleet.curves[0].points"


def request():
    full = fleet()
    dates = {"start_date": "2027-05-01", "end_date": "2027-10-01"}
    full.periods.add(period="ozone", repeat=pb.REPEAT_YEARLY, max_nox_tons=300, **dates)
    plant, table = full.plants[0], full.curves.add(curve="vendor")
    plant.periods.add(period="summer", operating_pct=0, **dates)
    plant.curve, plant.heat_rate_btu_per_kwh, plant.max_nox_lb_per_mmbtu = "vendor", 10_000, 0.1
    for rp, slip_ppm, removal_pct in [(1, 2, 50), (1, 4, 60), (3, 2, 85), (3, 4, 92)]:
        table.points.add(rp=rp, slip_ppm=slip_ppm, removal_pct=removal_pct)
    return SolveRequest(fleet=full)


def test_a_fleet_with_periods_a_table_and_a_heat_rate_passes():
    assert not problems(request())


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (f"{PERIOD}.period", "", "name"),
        (f"{PERIOD}.start_date", "May 1", "May 1"),
        (f"{PERIOD}.end_date", "2027-05-01", "not after the period's start"),
        (f"{PERIOD}.end_date", "2028-10-01", "a year at most"),
        (f"{PERIOD}.repeat", 7, "7"),
        (f"{PERIOD}.max_nox_tons", -1, "-1"),
        (f"{PERIOD}.max_work_usd", math.nan, "finite"),
        (f"{PERIOD}.allowance_usd_per_ton", math.inf, "finite"),
        (f"{OWN}.operating_pct", 101, "100"),
        (f"{OWN}.min_removal_pct", 100, "100"),
        (f"{OWN}.end_date", "", "required"),
        (f"{POINTS}[3].removal_pct", 84, "must not fall"),
        (f"{POINTS}[3].removal_pct", 101, "100"),
        (f"{POINTS}[0].rp", None, "required"),
        (f"{PLANT}.curve", "vender", "vendor"),
        (f"{PLANT}.heat_rate_btu_per_kwh", None, "need a heat rate"),
        (f"{PLANT}.heat_rate_btu_per_kwh", 10, "1,000"),
        (f"{PLANT}.capacity_mw", 0, "above 0"),
        (f"{PLANT}.capacity_mw", 5e-324, "at least 0.001 MW"),
        (f"{PLANT}.capacity_mw", 0.5, "290 lb/MMBtu"),  # 1,448 lb/h over 5 MMBtu/h
        (f"{PLANT}.max_nox_lb_per_mmbtu", 0, "0"),
        (f"{PLANT}.max_avg_nox_lb_per_mmbtu", 0.001, "aims for 90 % at most"),
        (f"{PLANT}.retirement_date", "2027-01-01", "horizon"),
        (f"{PLANT}.season_setpoint", "91", "from 0 to 90"),
        (f"{PLANT}.setpoint", "nan", "not low, high"),
        (f"{PLANT}.rp_factor", 0, "not above 0"),
        ("fleet.settings.setpoint_levels", 1, "2"),
        ("fleet.settings.change_penalty_usd", -5, "-5"),
    ],
)
def test_a_bad_figure_is_named_with_its_cause(path, value, words):
    invalid = request()
    put(invalid, path, value)
    assert_only_problem(invalid, path, words)


@pytest.mark.parametrize(("kept", "words"), [(3, "no removal for RP 3 and slip 4"), (2, "two RPs")])
def test_a_table_must_be_a_full_grid(kept, words):
    invalid = request()
    del invalid.fleet.curves[0].points[kept:]
    assert_only_problem(invalid, POINTS, words)


def test_a_yearly_period_does_not_overlap_its_next_time():
    yearly = request()
    put(yearly, f"{PERIOD}.start_date", "2027-01-01")
    put(yearly, f"{PERIOD}.end_date", "2028-01-01")
    assert not problems(yearly)
    put(yearly, f"{PERIOD}.end_date", "2028-01-02")
    assert_only_problem(yearly, f"{PERIOD}.end_date", "not 366 days")


def test_an_errory_capacity_gives_no_problem_for_the_removals_derived_from_it():
    invalid = request()
    put(invalid, f"{PLANT}.min_nox_lb_per_mmbtu", 0.02)
    put(invalid, f"{PLANT}.capacity_mw", math.inf)
    assert_only_problem(invalid, f"{PLANT}.capacity_mw", "finite")


def test_the_names_of_the_known_curves_stay_text():
    invalid = request()
    invalid.fleet.curves[0].curve = "\x1b[2J" * 50
    ((_, description),) = problems(invalid)
    assert description.isprintable()


def test_a_point_listed_twice_is_named():
    invalid = request()
    invalid.fleet.curves[0].points.add(rp=1, slip_ppm=2, removal_pct=51)
    assert_only_problem(invalid, f"{POINTS}[4].rp", "twice")


def test_a_period_in_lb_per_mmbtu_needs_each_plants_heat_rate():
    invalid = request()
    invalid.fleet.periods[0].max_nox_lb_per_mmbtu = 0.08
    for field in ("heat_rate_btu_per_kwh", "max_nox_lb_per_mmbtu"):
        put(invalid, f"{PLANT}.{field}", None)
    assert_only_problem(invalid, f"{PLANT}.heat_rate_btu_per_kwh", "need a heat rate")


def test_periods_that_leave_a_plant_no_hours_are_refused():
    invalid = request()
    put(invalid, f"{OWN}.start_date", "2027-01-01")
    put(invalid, f"{OWN}.end_date", "2030-01-01")
    ((field, description),) = problems(invalid)
    assert field.startswith(PLANT)
    assert "hours" in description
