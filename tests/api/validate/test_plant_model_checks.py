"""Bad tails, load bands, stations, design points and quotes."""

import pytest

from denox.api.problems import InvalidRequestError
from denox.api.validate.requests import check_evaluate, fleet_problems
from denox.optimizer.operations import OPERATIONS
from denox.v1 import fleet_pb2 as pb
from denox.v1.solve_pb2 import SolveRequest
from tests.api.validate.test_checks import PLANT, fleet, put


def request():
    full = fleet()
    plant, dates = full.plants[0], {"start_date": "2027-01-01", "end_date": "2028-01-01"}
    full.settings.lookahead_years, plant.station, plant.heat_rate_btu_per_kwh = 3, "River", 10_000
    plant.min_rp, plant.design_removal_pct = 3, 85
    full.periods.add(period="permit", station="River", max_avg_nox_lb_per_mmbtu=0.1, **dates)
    full.loads.add(period="permit", load_pct=70, hours_pct=100)
    plant.loads.add(load_pct=100, hours_pct=90)
    plant.loads.add(load_pct=30, hours_pct=10, ammonia=False)
    plant.periods.add(period="new coal", wear_pct=150, **dates)
    for catalyst in full.catalysts[:1]:
        plant.quotes.add(catalyst=catalyst.catalyst, price_usd_per_m3=4000)
    return SolveRequest(fleet=full)


def test_a_fleet_with_all_of_them_passes():
    assert not fleet_problems(request().fleet)


@pytest.mark.parametrize(
    ("path", "value", "reported", "words"),
    [
        (f"{PLANT}.loads[0].hours_pct", 80, "", "The usual bands add up to 90, not 100."),
        ("fleet.loads[0].hours_pct", 1, "", 'bands of period "permit" add up to 1,'),
        (f"{PLANT}.loads[0].ammonia", False, "", "no hours with ammonia"),
        ("fleet.loads[0].period", "permt", "", 'The periods are "new coal", "permit".'),
        ("fleet.periods[0].station", "Rivr", "", 'The stations are "River".'),
        (f"{PLANT}.periods[0].station", "River", "", "for a plant or for a station"),
        (f"{PLANT}.min_rp", 0, f"{PLANT}.design_removal_pct", "Give that in min_rp."),
        (f"{PLANT}.quotes[0].catalyst", "gold", "", '"gold"'),
        (f"{PLANT}.quotes[0].volume_m3", 1e5, f"{PLANT}.flue_gas_nm3_per_h", "a potential of"),
        ("fleet.catalysts[0].k0_m_per_h", 1e5, f"{PLANT}.flue_gas_nm3_per_h", "a potential of"),
        ("fleet.settings.lookahead_years", 31, "", "30"),
        ("fleet.settings.tail_only", True, "", "Only the optimizer"),
        (f"{PLANT}.low_target_pct", 70, "", "Only the optimizer"),
    ],
)
def test_a_mistake_is_reported_once_at_its_field(path, value, reported, words):
    invalid = request()
    put(invalid, path, value)
    (problem,) = fleet_problems(invalid.fleet)
    assert problem.field == (reported or path) and words in problem.description
    with pytest.raises(InvalidRequestError):
        OPERATIONS["solve"].check(invalid)


def test_thirds_of_the_hours_may_be_rounded():
    rounded = request()
    rounded.fleet.loads[0].hours_pct = 33.3
    rounded.fleet.loads.extend([rounded.fleet.loads[0]] * 2)
    assert not fleet_problems(rounded.fleet)


def test_only_the_plants_of_its_station_need_a_heat_rate_for_a_periods_rate():
    two = request().fleet
    two.plants.append(two.plants[0])
    two.plants[1].plant = "Other"
    two.plants[1].ClearField("heat_rate_btu_per_kwh")
    assert [each.field for each in fleet_problems(two)] == ["fleet.plants[1].heat_rate_btu_per_kwh"]
    two.plants[1].station = "Lake"
    assert not fleet_problems(two)


def test_the_simulator_takes_a_part_of_a_fleet_that_lacks_a_station():
    part = request()
    part.fleet.plants[0].station = "Lake"
    check_evaluate(part)
    assert [each.field for each in fleet_problems(part.fleet)] == ["fleet.periods[0].station"]


def test_only_fixed_slip_needs_a_usual_slip_and_no_policy_needs_an_average():
    bare = request().fleet
    bare.plants[0].ClearField("slip_ppm")
    bare.plants[0].ClearField("min_avg_removal_pct")
    assert not fleet_problems(bare)
    bare.settings.policy = pb.POLICY_FIXED_SLIP
    assert [each.field for each in fleet_problems(bare)] == [f"{PLANT}.slip_ppm"]


def test_a_calendar_that_would_fill_the_tail_with_outages_is_refused():
    daily = request().fleet
    del daily.plants[0].outages[:]
    for day in (1, 3):
        daily.plants[0].outages.add(start_date=f"2027-03-0{day}", end_date=f"2027-03-0{day + 1}")
    (problem,) = fleet_problems(daily)
    assert "assumed for the tail" in problem.description


def test_an_average_rate_that_only_the_load_bands_can_meet_is_not_refused():
    given = request().fleet
    plant = given.plants[0]
    for field in ("inlet_nox_ppm", "inlet_nox_lb_per_h"):
        plant.ClearField(field)
    plant.inlet_nox_lb_per_mmbtu, plant.max_removal_pct = 0.5, 90
    plant.max_avg_nox_lb_per_mmbtu = 0.04  # at full load it emits 0.05
    del plant.loads[:], given.loads[:]
    assert [each.field for each in fleet_problems(given)] == [f"{PLANT}.max_avg_nox_lb_per_mmbtu"]
    given.loads.add(load_pct=60, hours_pct=100, inlet_nox_pct=70)
    assert not fleet_problems(given)
