"""A low newest measurement counts, and is never dropped as an outlier."""

import math
import random

import pytest

from denox.v1.fit_pb2 import MEASUREMENT_USE_EXCLUDED, MEASUREMENT_USE_OUTLIER, MEASUREMENT_USE_USED
from tests.calibration.fitting.labs import add_samples, blank_fleet
from tests.calibration.fitting.test_readings import measure, rp_by_hand
from tests.oracle import seeds

THROUGH_NEWEST = 40_000 / math.log(40 / 14.6)


@pytest.fixture
def poisoned():
    """Layer 4 was outlasting its 48,000 hours, and on its way to 20.3 m/h, when it fell to 14.6."""
    fleet = blank_fleet()
    slot = fleet.plants[0].slots[3]
    slot.decay_hours, slot.age_hours = 48_000, 40_000
    for at, k in enumerate([35.2, 30.2, 26.9, 23.2, 14.6], 1):
        slot.samples.add(age_hours=8000 * at, k_m_per_h=k)
    return fleet


def top(response):
    return response.fleet.plants[0].slots[3]


def test_the_fit_follows_a_poisoned_layer_and_warns(client, poisoned):
    response = client.fit(poisoned)
    fit = response.plants[0].slots[3]
    assert top(response).decay_hours == pytest.approx(THROUGH_NEWEST, rel=0.03)
    assert top(response).decay_spread_pct == 15 and fit.decay_hours.high > 59_000
    assert [sample.low for sample in fit.samples] == [False] * 4 + [True]
    assert {sample.use for sample in fit.samples} == {MEASUREMENT_USE_USED}
    assert "newest sample of layer 4, 14.6 m/h at 40,000 hours, is 2" in response.warnings[0]


def test_the_risk_rises_unless_the_sample_is_excluded(embedded, poisoned):
    poisoned.settings.horizon_end, poisoned.settings.reserve_days = "2011-01-01", 0
    plant = poisoned.plants[0]
    plant.min_avg_removal_pct = plant.max_removal_pct
    plant.min_removal_pct = embedded.evaluate(poisoned).plan.plants[0].lowest_removal_pct - 1
    counted = embedded.fit(poisoned)
    plant.slots[3].samples[-1].exclude = True
    excluded = embedded.fit(poisoned)
    fleets = excluded.fleet, poisoned, counted.fleet
    less, given, more = (embedded.risk(f, samples=1000).risk.any_limit.pct for f in fleets)
    assert less < given < more
    assert excluded.plants[0].slots[3].samples[-1].use == MEASUREMENT_USE_EXCLUDED
    assert top(excluded).decay_hours > 55_000 and "newest" not in "".join(excluded.warnings)


@pytest.mark.parametrize("seed", seeds(15))
def test_a_sample_a_third_too_low_is_named_and_shortens_the_life(embedded, seed):
    fleet, rng = blank_fleet(), random.Random(seed)
    slots, scatter = fleet.plants[0].slots, rng.choice([0.01, 0.03])
    for slot in slots:
        count = rng.randint(slot.layer == 4, 8)
        add_samples(fleet, slot, slot.decay_hours, count, lambda: rng.gauss(0, scatter))
    slots[3].samples[-1].k_m_per_h *= 2 / 3
    response = embedded.fit(fleet)
    newest = response.plants[0].slots[3].samples[-1]
    assert newest.low and newest.use == MEASUREMENT_USE_USED
    assert top(response).decay_hours < 0.85 * 38_000
    assert newest.fitted_k_m_per_h < 1.2 * newest.sample.k_m_per_h


def test_layers_that_are_poisoned_together_do_not_mask_each_other(embedded):
    fleet = blank_fleet()
    for slot in fleet.plants[0].slots:
        add_samples(fleet, slot, slot.decay_hours, 4)
        slot.samples[-1].k_m_per_h *= 0.87
    for fit in embedded.fit(fleet).plants[0].slots:
        newest = fit.samples[-1]
        assert newest.low
        assert newest.fitted_k_m_per_h == pytest.approx(newest.sample.k_m_per_h, rel=1e-3)


@pytest.mark.parametrize("years", [1, 2, 3])
def test_later_samples_that_confirm_the_poisoning_keep_the_life_short(embedded, poisoned, years):
    for year in range(1, years + 1):
        k = 14.6 * math.exp(-8000 * year / 59_000)
        poisoned.plants[0].slots[3].samples.add(age_hours=40_000 + 8000 * year, k_m_per_h=k)
    newest = embedded.fit(poisoned).plants[0].slots[3].samples[-1]
    assert newest.fitted_k_m_per_h == pytest.approx(newest.sample.k_m_per_h, rel=0.02)


def test_a_low_sample_that_a_newer_one_contradicts_is_an_outlier(embedded, poisoned):
    poisoned.plants[0].slots[3].samples.add(age_hours=41_000, k_m_per_h=20)
    response = embedded.fit(poisoned)
    assert response.plants[0].slots[3].samples[4].use == MEASUREMENT_USE_OUTLIER
    assert top(response).decay_hours > 55_000


@pytest.mark.parametrize(("others", "low"), [([20.3], True), ([20.3, 20.1], False)])
def test_pieces_of_one_age_must_outvote_a_low_one(embedded, poisoned, others, low):
    for k in others:
        poisoned.plants[0].slots[3].samples.add(age_hours=40_000, k_m_per_h=k)
    fit = embedded.fit(poisoned).plants[0].slots[3].samples[4]
    assert (fit.low, fit.use == MEASUREMENT_USE_USED) == (low, low)


def test_the_low_last_sample_of_a_pulled_layer_still_counts(embedded, poisoned):
    for sample in poisoned.plants[0].slots[3].samples:
        sample.pulled_catalyst = "new"
    response = embedded.fit(poisoned)
    assert response.plants[0].slots[3].samples[-1].use == MEASUREMENT_USE_USED
    assert top(response).decay_hours < 48_000


def test_a_low_sample_of_a_fresh_layer_points_to_k0(embedded):
    fleet = blank_fleet()
    fleet.plants[0].slots[3].samples.add(age_hours=0, k_m_per_h=28)
    response = embedded.fit(fleet)
    assert response.fleet == fleet and "check k0_m_per_h" in response.warnings[0]


def test_a_reading_from_before_the_poisoning_does_not_undo_it(embedded, poisoned):
    sound = blank_fleet()
    sound.plants[0].slots[3].decay_hours = 59_000
    hours = 21.6 * 365
    measure(poisoned, "2009-01-01", rp_by_hand(sound, [24_000 - hours] * 3 + [40_000 - hours]))
    assert embedded.fit(poisoned).fleet.plants[0].rp_factor == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("exclude", "factor"), [(False, 0.78), (True, 0.9)])
def test_the_factor_follows_a_low_newest_reading_unless_it_is_excluded(embedded, exclude, factor):
    fleet = blank_fleet()
    for day, share in enumerate([0.9, 0.91, 0.89, 0.9, 0.78]):
        measure(fleet, f"2010-01-0{day + 1}", share * rp_by_hand(fleet, [24_000 + 21.6 * day] * 4))
    fleet.plants[0].readings[-1].exclude = exclude
    response = embedded.fit(fleet)
    assert response.fleet.plants[0].rp_factor == pytest.approx(factor, abs=1e-3)
    assert response.plants[0].readings[-1].low != exclude
    assert exclude or "newest reading, of 2010-01-05, shows 13 % less" in response.warnings[0]
