"""Decay hours and K0 from lab samples."""

import math
import random

import numpy as np
import pytest
from scipy import stats

from denox.calibration.fitting.distributions import NormalMixture
from denox.client import InvalidInputError
from denox.v1.fit_pb2 import MEASUREMENT_USE_OUTLIER
from tests.calibration.fitting.labs import TRUE_K0, add_samples, blank_fleet, coverage

TRUTHS = 70_000, 45_000, 30_000, 18_000


def sampled(counts, truths=TRUTHS, scatter=0.0, seed=0):
    fleet, rng = blank_fleet(), random.Random(seed)
    for slot, hours, count in zip(fleet.plants[0].slots, truths, counts, strict=True):
        add_samples(fleet, slot, hours, count, lambda: rng.gauss(0, scatter))
    return fleet


def outliers(response):
    return [
        (slot.layer, at)
        for slot in response.plants[0].slots
        for at, sample in enumerate(slot.samples)
        if sample.use == MEASUREMENT_USE_OUTLIER
    ]


@pytest.mark.parametrize("counts", [(2, 2, 2, 2), (6, 6, 6, 6), (5, 1, 2, 3), (0, 2, 0, 2)])
def test_exact_samples_give_each_slots_own_decay(embedded, counts):
    response = embedded.fit(sampled(counts))
    for slot, hours, count in zip(response.fleet.plants[0].slots, TRUTHS, counts, strict=True):
        assert not count or slot.decay_hours == pytest.approx(hours, rel=1e-3)
    assert not outliers(response)


def test_three_samples_correct_a_wrong_k0_and_two_leave_it(client):
    fleet = sampled((3, 3, 3, 2))
    fleet.plants[0].slots[0].k0_m_per_h = 55
    response = client.fit(fleet)
    slot = response.fleet.plants[0].slots[0]
    assert (slot.k0_m_per_h, slot.decay_hours) == pytest.approx((TRUE_K0, TRUTHS[0]), rel=1e-4)
    assert [fit.HasField("k0_m_per_h") for fit in response.plants[0].slots] == [1, 1, 1, 0]


def test_the_fewer_samples_a_slot_has_the_more_it_borrows_and_the_less_sure_it_is(embedded):
    response = embedded.fit(sampled((30, 8, 3, 0), (30_000,) * 4, scatter=0.03))
    slots = response.fleet.plants[0].slots
    borrowed = [fit.borrowed_pct for fit in response.plants[0].slots]
    assert borrowed == sorted(borrowed) and borrowed[-1] == 100
    spreads = [slot.decay_spread_pct for slot in slots]
    assert spreads == sorted(spreads) and spreads[0] > 0
    assert 24_000 < slots[3].decay_hours < 32_000  # it was 38,000, and the others are 30 % lower


def test_a_lone_slot_with_many_samples_gets_the_interval_of_a_regression(embedded):
    fleet = sampled((0, 0, 40, 0), scatter=0.04)
    # A given figure that is vague, and agrees with the samples, counts for next to nothing.
    fleet.settings.decay_spread_pct, fleet.plants[0].slots[2].decay_hours = 50, 30_000
    samples = fleet.plants[0].slots[2].samples
    line = stats.linregress(
        [s.age_hours for s in samples], [math.log(s.k_m_per_h) for s in samples]
    )
    reach = stats.t.ppf(0.975, 38) * line.stderr
    fit = embedded.fit(fleet).plants[0].slots[2]
    ends = 1 / (reach - line.slope), 1 / (-reach - line.slope)
    assert (fit.decay_hours.low, fit.decay_hours.high) == pytest.approx(ends, rel=3e-3)
    assert fit.decay_spread_pct == pytest.approx(100 * line.stderr / -line.slope, rel=0.04)


@pytest.mark.parametrize(("plants", "counts"), [(250, (8, 3, 1, 0)), (63, (2, 2, 2, 2))])
def test_intervals_hold_the_truth_about_as_often_as_they_claim(embedded, plants, counts):
    shares = coverage(embedded, plants, counts)
    assert shares.pop(("low", 0)) < 0.05
    assert {count for name, count in shares if name == "decay_hours"} == set(counts)
    # Three standard errors of a share of 250 below 95 %. Intervals that never miss are too wide.
    assert min(shares.values()) > 0.908 and sum(shares.values()) / len(shares) < 0.98


@pytest.mark.parametrize(
    ("counts", "wrong"),
    [((6, 6, 6, 6), [(1, 2)]), ((6, 6, 6, 6), [(1, 2), (3, 4)]), ((5, 5, 5, 3), [(4, 0)])],
)
def test_typing_errors_are_left_out_of_the_fit_and_kept_in_the_fleet(embedded, counts, wrong):
    fleet = sampled(counts, scatter=0.005)
    for layer, at in wrong:
        fleet.plants[0].slots[layer - 1].samples[at].k_m_per_h /= 10
    response = embedded.fit(fleet)
    slots = response.fleet.plants[0].slots
    assert outliers(response) == wrong
    assert sum("far from the others" in warning for warning in response.warnings) == len(wrong)
    assert [slot.decay_hours for slot in slots] == pytest.approx(TRUTHS, rel=0.08)
    assert [slot.samples for slot in slots] == [slot.samples for slot in fleet.plants[0].slots]


@pytest.mark.parametrize("seed", range(12))
def test_fitting_twice_changes_nothing(embedded, seed):
    rng = random.Random(seed)
    fleet = sampled([4, *(rng.randint(0, 6) for _ in range(3))], scatter=0.04, seed=seed)
    fleet.plants[0].slots[0].samples[1].k_m_per_h *= rng.choice([1, 3])
    fleet.plants[0].readings.add(date="2010-05-01", removal_pct=80, slip_ppm=1)
    fleet.plants[0].slots[0].samples[-1].k_m_per_h *= rng.choice([1, 0.7])
    fleet.plants[0].slots[seed % 4].decay_spread_pct = 25
    once = embedded.fit(fleet).fleet
    assert once != fleet and embedded.fit(once).fleet == once


@pytest.mark.parametrize("samples", [[(0, 40)], [(100, 39.8)], [(9000, 41), (20_000, 44)]])
def test_samples_that_show_no_decay_change_nothing_and_say_so(embedded, samples):
    fleet = blank_fleet()
    for age, k in samples:
        fleet.plants[0].slots[3].samples.add(age_hours=age, k_m_per_h=k)
    response = embedded.fit(fleet)
    assert response.fleet == fleet and "no clear decay" in response.warnings[0]


def test_a_fit_that_no_plant_could_have_is_refused(embedded):
    fleet = blank_fleet()
    for age in 1, 2, 3:  # years, given as hours
        fleet.plants[0].slots[3].samples.add(age_hours=age, k_m_per_h=40 * 0.8**age)
    with pytest.raises(InvalidInputError, match=r"decay_hours.*check their units"):
        embedded.fit(fleet)


@pytest.mark.parametrize("k", [14.6, 20.3, 30])
def test_one_sample_leaves_the_other_slots_as_given_and_moves_its_own_part_of_the_way(embedded, k):
    fleet = blank_fleet()
    slots = fleet.plants[0].slots
    slots[0].ClearField("catalyst")
    slots[0].ClearField("age_hours")
    slots[3].samples.add(age_hours=20_000, k_m_per_h=k)
    response = embedded.fit(fleet)
    *others, fitted = response.fleet.plants[0].slots
    assert others == slots[:3] and "other slots keep their given figures" in response.warnings[-1]
    shorter, longer = sorted([38_000, 20_000 / math.log(TRUE_K0 / k)])
    assert shorter < fitted.decay_hours < longer and fitted.prior_decay_hours == 38_000


def test_one_early_sample_that_agrees_with_the_given_decay_narrows_its_spread_little(embedded):
    """At a quarter of the life, a scatter of 8 % is 32 % of the rate: with 15 %, that is 13.6 %."""
    fleet = blank_fleet()
    fleet.plants[0].slots[3].samples.add(age_hours=9_500, k_m_per_h=TRUE_K0 * math.exp(-0.25))
    fitted = embedded.fit(fleet).fleet.plants[0].slots[3]
    assert fitted.decay_spread_pct == pytest.approx(13.6, abs=1.5)


def test_a_slot_without_samples_keeps_its_given_ratio_to_those_that_agree_with_theirs(embedded):
    fleet = sampled((0, 6, 6, 6), (0, 43_300, 40_700, 38_000), scatter=0.01)
    fleet.plants[0].slots[0].decay_hours = 90_000
    fitted = embedded.fit(fleet).fleet.plants[0].slots[0]
    assert fitted.decay_hours == pytest.approx(90_000, rel=0.03)


def test_the_surer_the_given_figure_the_less_a_sample_moves_it(embedded):
    fleet, fitted = blank_fleet(), []
    slot = fleet.plants[0].slots[3]
    slot.samples.add(age_hours=20_000, k_m_per_h=21)
    for slot.decay_spread_pct in 5, 15, 40:
        fitted.append(embedded.fit(fleet).fleet.plants[0].slots[3].decay_hours)
    assert 38_000 > fitted[0] > fitted[1] > fitted[2] > 20_000 / math.log(40 / 21)


def test_samples_that_come_in_two_rounds_count_as_if_they_had_come_at_once(embedded):
    fleet = sampled((3, 4, 0, 2), scatter=0.04)
    later = embedded.fit(fleet).fleet
    for each in fleet, later:
        each.plants[0].slots[3].samples.add(age_hours=30_000, k_m_per_h=8)
    assert embedded.fit(later).fleet == embedded.fit(fleet).fleet


def test_excluding_every_sample_brings_the_given_figures_back(embedded):
    fleet = sampled((3, 4, 0, 2), scatter=0.04)
    fleet.plants[0].slots[1].decay_spread_pct = 20
    fitted = embedded.fit(fleet).fleet
    for slot in (*fleet.plants[0].slots, *fitted.plants[0].slots):
        for sample in slot.samples:
            sample.exclude = True
    response = embedded.fit(fitted)
    assert response.fleet == fleet and "goes back to prior_decay_hours" in response.warnings[1]


def test_shares_of_k0_give_the_decay_whatever_k0_is_and_leave_it_alone(embedded):
    fleet = sampled((4, 4, 4, 4))
    for slot in fleet.plants[0].slots:
        slot.k0_m_per_h = 50
        for sample in slot.samples[: 4 if slot.layer < 4 else 1]:
            sample.k_per_k0 = sample.k_m_per_h / TRUE_K0
            sample.ClearField("k_m_per_h")
    response = embedded.fit(fleet)
    slots, first = response.fleet.plants[0].slots, response.plants[0].slots[0].samples[0]
    assert [slot.decay_hours for slot in slots] == pytest.approx(TRUTHS, rel=1e-3)
    assert [slot.k0_m_per_h for slot in slots] == pytest.approx([50, 50, 50, TRUE_K0], rel=1e-4)
    assert first.fitted_k_per_k0 == pytest.approx(first.sample.k_per_k0, rel=1e-4)


def test_samples_of_a_pulled_layer_count_with_its_own_catalyst(embedded):
    fleet = sampled((3, 3, 3, 3))
    for slot in fleet.plants[0].slots[:2]:
        for sample in slot.samples:
            sample.pulled_catalyst = slot.catalyst
    slots = fleet.plants[0].slots
    slots[0].catalyst = "new"
    slots[1].ClearField("catalyst")
    slots[1].ClearField("age_hours")
    fitted = embedded.fit(fleet).fleet.plants[0].slots
    assert [slot.decay_hours for slot in fitted] == pytest.approx(TRUTHS, rel=1e-3)


def test_a_catalyst_with_its_own_k0_gives_the_decay_and_not_the_slots_k0(embedded):
    fleet = blank_fleet()
    fleet.catalysts.add(catalyst="plate", k0_m_per_h=55, life_pct=120, price_usd_per_m3=6000)
    slot = fleet.plants[0].slots[3]
    slot.catalyst = "plate"
    for age in 8000, 16_000, 24_000:
        slot.samples.add(age_hours=age, k_m_per_h=55 * math.exp(-age / 36_000))
    response = embedded.fit(fleet)
    fitted = response.fleet.plants[0].slots[3]
    assert (fitted.decay_hours, fitted.k0_m_per_h) == pytest.approx((30_000, 40), rel=1e-4)
    for fit in response.plants[0].slots[3].samples:
        assert fit.fitted_k_m_per_h == pytest.approx(fit.sample.k_m_per_h, rel=1e-4)


@pytest.mark.parametrize(
    ("sample", "field", "why"),
    [
        ({}, "k_m_per_h", "here or in k_per_k0"),
        ({"k_per_k0": 70}, "k_per_k0", "Check its unit"),
        ({"k_per_k0": 0.7, "pulled_catalyst": "regn"}, "pulled_catalyst", 'Did you mean "regen"'),
    ],
)
def test_a_sample_that_cannot_be_read_is_refused(embedded, sample, field, why):
    fleet = blank_fleet()
    fleet.plants[0].slots[3].samples.add(age_hours=9000, **sample)
    with pytest.raises(InvalidInputError) as raised:
        embedded.fit(fleet)
    (problem,) = raised.value.problems
    assert problem.field.endswith(f"samples[0].{field}") and why in problem.description


def test_a_mixtures_quantiles_have_their_probabilities():
    weights, means, deviations = np.array([[0.7, 0.3], [1.0, 4.0], [0.5, 2.0]])
    found = NormalMixture(weights, means, deviations).quantiles(0.025, 0.5, 0.975)
    below = stats.norm.cdf(found[:, None], means, deviations) @ weights
    assert below == pytest.approx([0.025, 0.5, 0.975], abs=1e-4)
