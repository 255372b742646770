"""A plant's operating figures and its margins, against hand calculations and the oracle."""

import pytest

from denox.v1 import plan_pb2
from denox.v1.plan_pb2 import Limit
from tests import oracle
from tests.oracle.scoring import MOMENT_LIMITS
from tests.simulator.simulating import real_fleet, simulated
from tests.simulator.two_layers import in_lb_per_mmbtu, removal_at, rp_on, two_layer_fleet

EXTREMES = {
    "highest_slip_ppm": "slip_ppm",
    "highest_nox_lb_per_mmbtu": "nox_lb_per_mmbtu",
    "lowest_rp": "rp",
    "highest_so2_conversion_pct": "so2_conversion_pct",
    "highest_pressure_drop_pa": "pressure_drop_pa",
    "lowest_hg_oxidation_pct": "hg_oxidation_pct",
}


@pytest.fixture
def fleet(cases):
    return two_layer_fleet(cases)


def margins_of(fleet):
    margins = simulated(fleet).plants[0].margins
    return {Limit.Name(margin.limit).removeprefix("LIMIT_"): margin for margin in margins}


def test_setpoints_are_given_as_the_numbers_that_were_typed(client, fleet):
    fleet.plants[0].setpoint, fleet.plants[0].season_setpoint = "57", "high"
    fleet.settings.horizon_end = "2011-01-01"  # before removal sags
    (scored,) = client.evaluate(fleet).plan.plants
    assert (scored.target_pct, scored.season_target_pct) == (57, 80)
    assert scored.slip_limit_ppm == scored.season_slip_limit_ppm == 4
    assert scored.avg_outlet_nox_ppm == pytest.approx(260 * 0.43)
    given = {field.name for field, _ in scored.ListFields()}
    assert given & {*EXTREMES, "avg_nox_lb_per_mmbtu"} == {"highest_slip_ppm", "lowest_rp"}


def test_one_limit_has_the_same_spare_as_a_removal_and_in_lb_per_mmbtu(fleet):
    plant, removal = fleet.plants[0], removal_at(rp_on(1826))
    plant.min_removal_pct, plant.max_30day_nox_lb_per_mmbtu = 30, 0.7 * in_lb_per_mmbtu(plant)
    floor, rate = map(margins_of(fleet).get, ("FLOOR", "ROLLING_RATE"))
    assert (floor.value, floor.required, floor.unit) == (pytest.approx(100 * removal), 30, "%")
    assert floor.spare_pct == pytest.approx(100 * (1 - (1 - removal) / 0.7))
    assert rate.spare_pct == pytest.approx(floor.spare_pct)
    assert floor.date == rate.date == "2015-01-01" and not floor.after_horizon


def test_an_average_that_the_setpoint_holds_does_not_hide_the_floor(fleet):
    plant, fleet.settings.horizon_end = fleet.plants[0], "2011-01-01"
    plant.min_removal_pct, plant.min_avg_removal_pct, plant.setpoint = 69, 70, "low"
    plant.outages.add(start_date="2010-02-01", end_date="2010-02-11")
    floor, average = margins_of(fleet).values()
    assert (floor.limit, floor.spare_pct) == (plan_pb2.LIMIT_FLOOR, pytest.approx(100 / 31))
    assert floor.date == "2011-01-01" and not floor.held_by_setpoint
    assert average.held_by_setpoint and average.spare_pct == 0 and not average.date


def test_a_broken_limit_comes_first_and_the_reserve_lies_after_the_horizon(fleet):
    plant, fleet.settings.reserve_days = fleet.plants[0], 100
    plant.min_removal_pct, plant.min_rp = 1, 2 * rp_on(1926)
    margins = margins_of(fleet)
    assert [*margins] == ["MIN_RP", "RESERVE", "FLOOR"]
    assert margins["MIN_RP"].spare_pct == pytest.approx(-50)
    assert (margins["MIN_RP"].date, margins["MIN_RP"].after_horizon) == ("2015-04-11", True)


def test_of_a_yearly_period_only_the_nearest_year_is_listed(fleet):
    plant, inlet = fleet.plants[0], in_lb_per_mmbtu(fleet.plants[0])
    dates = {"start_date": "2010-05-01", "end_date": "2010-10-01", "repeat": "REPEAT_YEARLY"}
    plant.periods.add(period="ozone", max_nox_tons=0, max_avg_nox_lb_per_mmbtu=inlet, **dates)
    last, (cap, rate) = simulated(fleet).periods[-1], margins_of(fleet).values()
    assert (cap.limit, cap.spare_pct, cap.unit) == (plan_pb2.LIMIT_PERIOD_EMISSIONS, -100, "tons")
    assert (rate.period, rate.value) == ("ozone 2014", last.avg_nox_lb_per_mmbtu)
    assert rate.spare_pct == pytest.approx(100 * (1 - rate.value / inlet))


def test_a_regime_gives_the_rp_that_min_rp_and_the_30_day_limit_need(fleet):
    plant = fleet.plants[0]
    plant.min_rp, plant.max_30day_nox_lb_per_mmbtu = 1.5, 0.3 * in_lb_per_mmbtu(plant)
    (regime,) = simulated(fleet, trace=True).plants[0].trace.regimes
    assert regime.min_rp == 1.5
    assert removal_at(regime.rolling_rate_rp) == pytest.approx(0.7)


@pytest.mark.parametrize("seed", oracle.seeds(12))
def test_the_figures_traces_and_margins_are_the_oracles(seed):
    fleet = real_fleet(seed, "tail")
    for plant, scored in zip(fleet.plants, simulated(fleet, trace=True).plants, strict=True):
        expected, given = oracle.score_plant(fleet, plant), dict(scored.ListFields())
        assert scored.avg_outlet_nox_ppm == pytest.approx(expected.avg_outlet_nox_ppm, rel=1e-6)
        for field, value in given.items():
            if figure := EXTREMES.get(field.name):
                assert value == pytest.approx(getattr(expected.horizon.worst, figure), rel=1e-6)
                column, whole = getattr(scored.trace, figure), expected.horizon.worst
                extreme = min(column) if field.name.startswith("lowest") else max(column)
                assert len(column) == len(scored.trace.day)
                worst = getattr(whole.worst(expected.tail.worst), figure)
                assert extreme == pytest.approx(worst, rel=1e-6)
        margins = {Limit.Name(each.limit).removeprefix("LIMIT_"): each for each in scored.margins}
        for name, (field, figure, _) in MOMENT_LIMITS.items():
            assert (name in margins) == bool(getattr(plant, field))
            if name in margins:
                assert margins[name].value == pytest.approx(getattr(expected.worst, figure), 1e-6)
        past = {name for name, margin in margins.items() if margin.spare_pct < 0}
        assert past == expected.violations & margins.keys()
