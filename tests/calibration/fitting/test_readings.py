"""The factor on reactor potential, from field tests."""

import math
import random

import pytest
from scipy import stats

from denox.v1 import fit_pb2, fleet_pb2
from tests.calibration.fitting.labs import add_samples, blank_fleet
from tests.oracle import sampled_table
from tests.oracle.chemistry import Control

INLET_PPM, HOURS_PER_DAY = 260, 21.6


def rp_by_hand(fleet, ages):
    """The reactor potential before any rp_factor is applied."""
    plant, kinds, rp = fleet.plants[0], {kind.catalyst: kind for kind in fleet.catalysts}, 0
    for slot, age in zip(plant.slots, ages, strict=True):
        kind = kinds[slot.catalyst]
        k = slot.k0_m_per_h * kind.activity_pct / 100
        k *= math.exp(-age / (slot.decay_hours * kind.life_pct / 100))
        k *= (1 - slot.blockage_pct_per_1000h / 100) ** (age / 1000)
        rp += k * slot.volume_m3 * slot.area_m2_per_m3 / plant.flue_gas_nm3_per_h
    return rp


def measure(fleet, date, rp, slip_ppm=2):
    removal = Control(fleet.plants[0].curve == "first_order", 1, slip_ppm / INLET_PPM).removal(rp)
    fleet.plants[0].readings.add(date=date, removal_pct=100 * removal, slip_ppm=slip_ppm)


@pytest.mark.parametrize("curve", ["harmonic", "first_order", "vendor"])
def test_readings_before_and_within_the_horizon_give_the_true_factor(embedded, curve):
    fleet = blank_fleet()
    plant = fleet.plants[0]
    plant.curve, plant.rp_factor = curve, 1.4
    fleet.curves.append(sampled_table("vendor", INLET_PPM, [n / 20 for n in range(140)], [1, 2, 4]))
    outage = plant.outages.add(start_date="2010-02-01", end_date="2010-02-11")
    outage.work.add(action=fleet_pb2.ACTION_CHANGE, layer=4, catalyst="new")
    plant.periods.add(
        period="low", start_date="2010-02-21", end_date="2011-01-01", operating_pct=50
    )
    since = 10 * HOURS_PER_DAY + 100 * 12
    measure(fleet, "2009-09-23", 0.85 * rp_by_hand(fleet, [24_000 - 100 * HOURS_PER_DAY] * 4))
    ages = [24_000 + 31 * HOURS_PER_DAY + since] * 3 + [since]
    measure(fleet, "2010-06-01", 0.85 * rp_by_hand(fleet, ages), slip_ppm=1)
    response = embedded.fit(fleet)
    close = 2e-4 if curve == "vendor" else 1e-5
    assert response.fleet.plants[0].rp_factor == pytest.approx(0.85, rel=close)
    for fit in response.plants[0].readings:
        assert fit.fitted_removal_pct == pytest.approx(fit.reading.removal_pct, abs=0.02)


def test_the_simulated_plant_passes_through_a_reading_with_its_fitted_layers(embedded):
    fleet = blank_fleet()
    for slot in fleet.plants[0].slots:
        add_samples(fleet, slot, 25_000, 3)
    fleet.plants[0].readings.add(date="2010-01-01", removal_pct=75, slip_ppm=1.5)
    response = embedded.fit(fleet)
    trace = embedded.evaluate(response.fleet, trace=True).plan.plants[0].trace
    assert (trace.removal_pct[0], trace.slip_ppm[0]) == pytest.approx((75, 1.5), rel=1e-4)
    assert not response.plants[0].rp_factor.HasField("low")


@pytest.mark.parametrize(
    ("date", "removal_pct", "why"),
    [
        ("2005-01-01", 70, "before the present layer 1 went in"),
        ("2009-04-30", 70, "before the present layer 3 went in"),
        ("2010-02-05", 70, "in an outage"),
        ("2015-01-02", 70, "after the plant's horizon"),
        ("2010-01-05", 99, "no RP gives that removal"),
    ],
)
def test_a_reading_that_cannot_be_used_says_why(embedded, date, removal_pct, why):
    fleet = blank_fleet()
    plant = fleet.plants[0]
    plant.curve, plant.slots[2].installed = "vendor", "2009-05-01"
    fleet.curves.append(sampled_table("vendor", INLET_PPM, [1, 2, 3, 4], [1, 4]))
    plant.outages.add(start_date="2010-02-01", end_date="2010-02-11")
    plant.readings.add(date=date, removal_pct=removal_pct, slip_ppm=2)
    response = embedded.fit(fleet)
    assert response.fleet == fleet and why in response.warnings[0]
    assert response.plants[0].readings[0].use == fit_pb2.MEASUREMENT_USE_UNUSABLE


def test_the_factors_interval_holds_the_truth_as_often_as_it_claims(embedded):
    fleet, rng, held = blank_fleet(), random.Random(0), 0
    rp = rp_by_hand(fleet, [24_000] * 4)
    for _ in range(200):
        del fleet.plants[0].readings[:]
        for _ in range(3):
            measure(fleet, "2010-01-01", 0.9 * rp * math.exp(rng.gauss(0, 0.04)))
        factor = embedded.fit(fleet).plants[0].rp_factor
        held += factor.low <= 0.9 <= factor.high
    assert 181 <= held <= 198


@pytest.mark.parametrize("count", [2, 3, 10])
def test_the_factors_interval_is_students_of_the_logarithms(embedded, count):
    fleet, shares = blank_fleet(), [0.88 + 0.004 * number for number in range(count)]
    for share in shares:
        measure(fleet, "2010-01-01", share * rp_by_hand(fleet, [24_000] * 4))
    ends = stats.ttest_1samp([*map(math.log, shares)], 0).confidence_interval()
    factor = embedded.fit(fleet).plants[0].rp_factor
    assert [factor.low, factor.high] == pytest.approx([*map(math.exp, ends)], rel=1e-5)


def test_a_stray_reading_is_left_out(embedded):
    fleet = blank_fleet()
    for share in 0.9, 0.91, 0.6, 0.89, 0.9:
        measure(fleet, "2010-01-01", share * rp_by_hand(fleet, [24_000] * 4))
    (plant,) = embedded.fit(fleet).plants
    assert plant.rp_factor.value == pytest.approx(0.9, abs=1e-3)
    assert plant.readings[2].use == fit_pb2.MEASUREMENT_USE_OUTLIER


def test_a_reading_at_the_design_point_confirms_the_layers_that_have_its_rp(embedded):
    fleet = blank_fleet()
    plant = fleet.plants[0]
    plant.design_removal_pct, plant.design_rp = 80, 0.9 * rp_by_hand(fleet, [24_000] * 4)
    plant.readings.add(date="2010-01-01", removal_pct=80, slip_ppm=plant.max_slip_ppm)
    (fit,) = embedded.fit(fleet).plants
    assert fit.rp_factor.value == pytest.approx(0.9, rel=1e-5)
    assert fit.readings[0].fitted_removal_pct == pytest.approx(80, abs=1e-3)


@pytest.mark.parametrize(
    ("load_pct", "flow", "inlet", "activity"),
    [(60, 0.7, 0.8, 0.9), (80, 0.85, 0.9, 0.95), (30, 0.35, 0.8, 0.9), (105, 1.05, 1, 1)],
)
def test_a_reading_at_part_load_has_the_conditions_between_the_bands(
    embedded, load_pct, flow, inlet, activity
):
    fleet = blank_fleet()
    fleet.loads.add(load_pct=60, hours_pct=90, flow_pct=70, inlet_nox_pct=80, activity_pct=90)
    fleet.loads.add(load_pct=25, hours_pct=10, activity_pct=10, ammonia=False)
    rp = 0.6 * rp_by_hand(fleet, [24_000] * 4) * activity / flow
    removal = Control(False, 1, 0.2 / (INLET_PPM * inlet)).removal(rp)
    readings = fleet.plants[0].readings
    readings.add(date="2010-01-01", removal_pct=100 * removal, slip_ppm=0.2, load_pct=load_pct)
    assert embedded.fit(fleet).fleet.plants[0].rp_factor == pytest.approx(0.6, rel=1e-5)


def test_a_reading_is_compared_with_layers_that_have_worn_as_the_periods_say(embedded):
    fleet = blank_fleet()
    fleet.periods.add(period="coal", start_date="2010-01-11", end_date="2011-01-01", wear_pct=300)
    ages = [24_000 + (10 + 3 * 21) * HOURS_PER_DAY] * 4
    measure(fleet, "2010-02-01", 0.9 * rp_by_hand(fleet, ages))
    assert embedded.fit(fleet).fleet.plants[0].rp_factor == pytest.approx(0.9, rel=1e-5)
