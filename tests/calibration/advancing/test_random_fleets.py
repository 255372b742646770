"""The past and the advanced fleet make up the whole plan, as the oracle scores them."""

import math
import random
from datetime import date, timedelta

import pytest

from denox.v1.fleet_pb2 import Fleet
from tests.oracle import fleet_violations, random_period_fleet, score_plant, seeds

FEATURES = "caps", "budgets", "prices", "hours", "retirement"


def case(seed):
    """A fleet, and a date that is often on or beside an edge."""
    rng = random.Random(seed)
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


@pytest.mark.parametrize("seed", sorted({*seeds(24), 237}))  # which drops work
def test_a_plan_costs_what_it_has_so_far_plus_what_the_advanced_fleet_does(embedded, seed):
    fleet, to = case(seed)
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
