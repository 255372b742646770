"""Solves with periods, tables and the rest, against brute force."""

import random
from datetime import date
from functools import cache

import numpy as np
import pytest

from denox.files import read_fleet
from denox.v1 import solve_pb2
from tests import oracle
from tests.optimizer.proofs import OBJECTIVES, assert_optimal, assert_true_claims
from tests.oracle.brute_force import OBJECTIVES as FIGURE_OF
from tests.oracle.periods import PERIOD_LIMITS
from tests.oracle.permits import Permit

TOGETHER = ("caps", "budgets", "prices", "retirement")
FLOW_METHODS = ["relaxed", "single-cut", "multi-cut", "average-rp", "lifted-cut"]


def _together(seed, **options):
    """Of a few draws, the first in which the fleet's limits rule out the plants' own best."""
    shape = {"plants": 3, "outages": 2} if seed % 2 else {"catalysts": 1}
    for draw in range(6):
        fleet = oracle.random_period_fleet(10 * seed + draw, TOGETHER, **shape, **options)
        if binds(fleet):
            break
    return fleet


def binds(fleet):
    figure = FIGURE_OF.get(fleet.settings.objective)
    best = [
        min(some, key=lambda s: ((figure and -getattr(s, figure)) or 0, s.cost_usd))
        for at in range(len(fleet.plants))
        if (some := oracle.full_schedules(fleet, at))
    ]
    return len(best) == len(fleet.plants) and bool(oracle.fleet_violations(fleet, best))


def _penalized(seed, **options):
    fleet = oracle.random_period_fleet(seed, ["penalty"], outages=2 + seed % 2, **options)
    return oracle.add_fleet_limits(fleet, [oracle.FLEET_LIMITS[seed // 3 % 3]], seed)


def _pooled(seed, **options):
    shape = {"plants": 2 + seed % 2, "catalysts": 1, "most": 30}
    fleet = oracle.random_period_fleet(seed, TOGETHER[seed % 4 :], pooled=True, **shape, **options)
    dates = [(outage.start_date, outage.end_date) for _, outage in oracle.pool_of(fleet)]
    if len(set(dates)) < len(dates):  # a plan does not say whose outage it took
        fleet.settings.ClearField("change_penalty_usd")
    return fleet


def _tightened(seed, **options):
    """About half of these have no plan."""
    fleet, rng = _together(seed, **options), random.Random(seed)
    for period in fleet.periods:
        for field in filter(period.HasField, list(PERIOD_LIMITS)[:2]):
            setattr(period, field, getattr(period, field) * rng.uniform(0.85, 1))
    return fleet


@cache
def solved(make, seed):
    fleet = make(seed, objective=OBJECTIVES[seed % 3])
    return fleet, oracle.best_plan(fleet)


@pytest.mark.parametrize("method", ["pricing", "sgo"])
@pytest.mark.parametrize("seed", oracle.seeds(6))
@pytest.mark.parametrize("make", [_together, _penalized, _pooled, _tightened])
@pytest.mark.slow
def test_an_exact_method_finds_the_brute_force_optimum(embedded, make, seed, method):
    fleet, best = solved(make, seed)
    assert_optimal(fleet, embedded.solve(fleet, method=method, gap=0), best)


def test_both_set_ups_find_it(client):
    fleet, best = solved(_together, 0)
    assert_optimal(fleet, client.solve(fleet, gap=0), best)


def test_the_random_limits_on_periods_bind_and_some_leave_no_plan():
    assert sum(binds(solved(_together, seed)[0]) for seed in range(6)) >= 5
    assert {solved(_tightened, seed)[1] is None for seed in range(6)} == {True, False}


@pytest.mark.parametrize("seed", oracle.seeds(2))
def test_splitting_a_priced_period_in_two_changes_nothing(embedded, seed):
    fleet = oracle.random_period_fleet(seed, maybe=oracle.FEATURES[3:], bind=False)
    dates = {"start_date": "2027-08-01", "end_date": "2029-11-01"}
    whole = fleet.periods.add(period="priced", allowance_usd_per_ton=2500, **dates)
    before = embedded.solve(fleet, gap=0)
    fleet.periods.append(whole)
    middle = date.fromordinal(date(2027, 8, 2).toordinal() + random.Random(seed).randrange(800))
    fleet.periods[-2].end_date = fleet.periods[-1].start_date = str(middle)
    after = embedded.solve(fleet, gap=0)
    assert after.status == before.status
    for figure in ("cost_usd", "allowance_usd", "nox_removed_tons"):
        assert getattr(after.plan, figure) == pytest.approx(getattr(before.plan, figure), 1e-8)


def with_sampled_tables(fleet, rp_step, slips_ppm):
    for plant in fleet.plants:
        rps, plant.curve = np.arange(1, 7, rp_step), f"of {plant.plant}"
        inlet_ppm = Permit(fleet, plant).ppm
        fleet.curves.append(oracle.sampled_table(plant.curve, inlet_ppm, rps, slips_ppm))
    return fleet


def test_tables_sampled_from_a_curve_give_its_optimum_within_half_a_percent(embedded, cases):
    fleet = read_fleet(cases / "six-plant")
    exact = embedded.solve(fleet, gap=0).plan.cost_usd
    tabled = embedded.solve(with_sampled_tables(fleet, 0.1, [0.25, 0.5, 1, 2, 3, 4, 5]), gap=0)
    assert tabled.plan.cost_usd == pytest.approx(exact, rel=0.005)


def test_setpoints_between_low_and_high_save_over_two_percent(embedded, cases):
    fleet = read_fleet(cases / "six-plant")
    two_levels = embedded.solve(fleet, gap=0).plan.cost_usd
    fleet.settings.setpoint_levels = 11
    assert embedded.solve(fleet).plan.cost_usd < 0.98 * two_levels


@pytest.mark.parametrize("method", FLOW_METHODS)
@pytest.mark.parametrize("seed", oracle.seeds(1))
def test_a_flow_method_is_right_with_retirement_heat_rates_and_a_factor(embedded, method, seed):
    fleet = oracle.random_period_fleet(seed, ["retirement"], ["heat", "rp_factor"], outages=2)
    response = embedded.solve(fleet, method=method, gap=0)
    assert response.stop_reason == solve_pb2.STOP_REASON_FINISHED
    check = assert_true_claims if method == "relaxed" else assert_optimal
    check(fleet, response, oracle.best_plan(fleet))
