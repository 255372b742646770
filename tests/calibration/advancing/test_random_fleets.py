"""The past and the advanced fleet make up the whole plan, as the oracle scores them."""

import math
import random
from datetime import date, timedelta

import pytest

from denox.api.validate.requests import fleet_problems
from denox.v1.fleet_pb2 import Fleet
from tests.oracle import (
    fleet_violations,
    random_period_fleet,
    random_real_fleet,
    score_plant,
    seeds,
)
from tests.oracle.periods import RATE, USES, spans

FEATURES = "caps", "budgets", "prices", "hours", "retirement"
ALWAYS = "tail", "loads", "rates", "stations", "wear", "quotes"


def case(seed, real=False):
    """A fleet, and a date that is often on or beside an edge."""
    rng = random.Random(seed)
    if real:
        fleet = random_real_fleet(seed, [ALWAYS[seed % len(ALWAYS)]], bind=False)
        for period in (p for owner in (fleet, *fleet.plants) for p in owner.periods):
            if period.HasField(RATE):
                setattr(period, RATE, getattr(period, RATE) or 1)  # 0 if it has no hours
    else:
        fleet = random_period_fleet(seed, FEATURES, pooled=seed % 5 == 4, bind=False)
    start, end = fleet.settings.horizon_start, fleet.settings.horizon_end
    spans = [*fleet.periods, *(s for p in fleet.plants for s in (*p.outages, *p.periods))]
    edges = [start, *(p.retirement_date or start for p in fleet.plants)]
    edges += [day for span in spans for day in (span.start_date, span.end_date)]
    last = min(end, max(plant.retirement_date or end for plant in fleet.plants))
    last = str(date.fromisoformat(last) - timedelta(50))  # longer than any outage
    while True:
        shift = rng.choice([0, 0, 1, 2, -1, rng.randint(-300, 300)])
        to = str(date.fromisoformat(rng.choice(edges)) + timedelta(shift))
        if start <= to < last:
            return fleet, to


def scores(fleet):
    return [score_plant(fleet, plant) for plant in fleet.plants]


def cost_usd(fleet):
    return sum(score.cost_usd for score in scores(fleet))


def tail_usd(fleet):
    return sum(score.tail_usd for score in scores(fleet))


def undiscounted(fleet):
    copy = Fleet()
    copy.CopyFrom(fleet)
    copy.settings.discount_rate_pct = 0
    return copy


def broken(fleet):
    scored = scores(fleet)
    names = {
        f"{p.plant} {v}" for p, s in zip(fleet.plants, scored, strict=True) for v in s.violations
    }
    return names | set(fleet_violations(fleet, scored))


CASES = [(seed, False) for seed in sorted({*seeds(24), 237})]  # 237 drops work
CASES += [(seed, True) for seed in seeds(12)]


@pytest.mark.parametrize(("seed", "real"), CASES)
def test_a_plan_costs_what_it_has_so_far_plus_what_the_advanced_fleet_does(embedded, seed, real):
    fleet, to = case(seed, real)
    response = embedded.advance(fleet, to)
    if any("after its last run is dropped" in warning for warning in response.warnings):
        staying = {plant.plant for plant in response.fleet.plants}
        for outage in (o for p in fleet.plants if p.plant not in staying for o in p.outages):
            if outage.start_date >= to:
                outage.ClearField("work")
    rest = cost_usd(undiscounted(response.fleet))
    whole = cost_usd(undiscounted(fleet))
    assert response.undiscounted_spent_usd + rest == pytest.approx(whole, rel=1e-7)
    days = (date.fromisoformat(to) - date.fromisoformat(fleet.settings.horizon_start)).days
    factor = math.pow(1 + fleet.settings.discount_rate_pct / 100, -days / 365.25)
    rest = factor * cost_usd(response.fleet)
    assert response.spent_usd + rest == pytest.approx(cost_usd(fleet), rel=1e-7)
    assert factor * tail_usd(response.fleet) == pytest.approx(tail_usd(fleet), rel=1e-7)


@pytest.mark.parametrize("seed", seeds(24))
def test_a_plan_keeps_its_limits_when_advanced_and_one_that_does_not_still_shows_it(embedded, seed):
    fleet, to = case(seed)
    plan, rng = embedded.evaluate(fleet).plan, random.Random(seed)
    for period in (*fleet.periods, *(period for p in fleet.plants for period in p.periods)):
        listed = [each for each in plan.periods if each.period.startswith(period.period)]
        for limit, figure in ("max_nox_tons", "nox_emitted_tons"), ("max_work_usd", "work_usd"):
            if listed and period.HasField(limit):
                most = max(getattr(each, figure) for each in listed)
                setattr(period, limit, most * rng.choice([1.0001] * 9 + [0.9999]))
    fleet.settings.budget_usd = plan.cost_usd * rng.choice([1.00001] * 5 + [0.99999])
    fleet.settings.min_generation_mwh = plan.generation_mwh * rng.choice([0.99999] * 5 + [1.00001])
    fleet.settings.min_fleet_removal_pct = plan.fleet_removal_pct * rng.choice([0.9999, 1.0001])
    response = embedded.advance(fleet, to)
    before, after = broken(fleet), broken(response.fleet)
    assert after <= before
    assert after == before or response.warnings or len(response.fleet.plants) < len(fleet.plants)
    for limit in "FLEET_BUDGET", "GENERATION", "FLEET_REMOVAL":
        assert (limit in before) == (limit in after)


def tighten_rates(fleet, rng):
    """Put each period's rate a hair from the highest that the plan has in it."""
    scored = scores(fleet)
    tallies = [(fleet.periods, 0, scored)]
    shared = len(spans(fleet.settings, fleet.periods))
    tallies += [(p.periods, shared, [score]) for p, score in zip(fleet.plants, scored, strict=True)]
    for periods, first, counted in tallies:
        listed = spans(fleet.settings, periods)
        for period in (period for period in periods if period.HasField(RATE)):
            places = [first + at for at, span in enumerate(listed) if span.period == period]
            uses = [
                [
                    sum(s.resources[len(USES) * at + USES.index(use)] for s in counted)
                    for at in places
                ]
                for use in ("tons", "mmbtu")
            ]
            if rates := [2000 * tons / mmbtu for tons, mmbtu in zip(*uses, strict=True) if mmbtu]:
                setattr(period, RATE, max(rates) * rng.choice([1.00001] * 3 + [0.99999]))


def tighten_averages(fleet, rng):
    """Put each plant's average a hair from what it has over the horizon, at the same setpoints."""
    for plant in fleet.plants:
        plant.setpoint = plant.season_setpoint = "high"
        score, hair = score_plant(fleet, plant), rng.choice([0.99999] * 3 + [1.00001])
        if plant.HasField(RATE):
            mmbtu = (
                plant.capacity_mw * plant.heat_rate_btu_per_kwh / 1000 * score.horizon.flow_hours
            )
            setattr(
                plant, RATE, 2000 * (score.nox_inlet_tons - score.nox_removed_tons) / mmbtu / hair
            )
        if plant.HasField("min_avg_removal_pct"):
            plant.min_avg_removal_pct = score.avg_removal_pct * hair


@pytest.mark.parametrize("seed", seeds(18))
def test_rates_and_averages_that_bind_are_met_after_advancing_just_if_they_were(embedded, seed):
    (fleet, to), rng = case(seed, real=True), random.Random(seed)
    fleet.settings.lookahead_years = 0  # a changed average would hold over the tail too
    loose = Fleet.FromString(fleet.SerializeToString())
    tighten_averages(fleet, rng)
    if fleet_problems(fleet):  # an average above the highest target
        fleet = loose
    tighten_rates(fleet, rng)
    response = embedded.advance(fleet, to)
    before, after = broken(fleet), broken(response.fleet)
    # An average is never lowered past the floor, so a plan that falls below that may miss both.
    assert after <= before | {name.replace("FLOOR", "AVERAGE") for name in before}
    assert after >= before or response.warnings or len(response.fleet.plants) < len(fleet.plants)
