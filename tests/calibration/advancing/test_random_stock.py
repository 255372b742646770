"""Fleets with stock and escalation, advanced twice, as the oracle scores them."""

import copy
import math
import random
from datetime import date, timedelta
from functools import cache

import pytest

from tests import oracle
from tests.calibration.advancing.test_random_fleets import broken, cost_usd, scores
from tests.oracle import fleet_shortages
from tests.oracle.brute_force import full_schedules, with_schedule

KINDS = [
    ["own", "slow"],
    ["shared", "slow", "late"],
    ["shared", "chain", "steep"],
    ["shared", "same_day", "wash"],
    ["shared", "spare", "locks", "escalation", "budgets"],
    ["shared", "slow", "lead", "quotes", "escalation"],
    ["shared", "slow", "retirement"],
    ["shared", "slow", "tail", "escalation"],
]
SEEDS = [
    pytest.param(seed, marks=[pytest.mark.slow] * (seed % 24 not in (1, 7, 10, 13)))
    for seed in oracle.seeds(24)
]


@cache
def case(seed):
    """A fleet whose plan takes many sets, and two dates near those on which sets move."""
    rng = random.Random(seed)
    fleet = oracle.random_stock_fleet(seed, KINDS[seed % len(KINDS)], (), bind=False, most=60)
    plans = (some_plan(fleet, rng) for _ in range(12))
    allowed = [plan for plan in plans if plan and not fleet_shortages(plan, scores(plan))]
    fleet = max([fleet, *allowed], key=lambda plan: len(takes(plan)))
    start, end = fleet.settings.horizon_start, fleet.settings.horizon_end
    last = min(end, max(plant.retirement_date or end for plant in fleet.plants))
    days = (date.fromisoformat(last) - date.fromisoformat(start)).days - 50  # beyond any outage
    moves = [move for score in scores(fleet) for move in score.moves]
    edges = [move.day for move in moves + 3 * takes(fleet)] or [0]
    near = (rng.choice(edges) + rng.choice([0, 1, 1, rng.randint(1, 200)]) for _ in range(2))
    return fleet, [str(date.fromisoformat(start) + timedelta(min(d, days))) for d in sorted(near)]


def takes(fleet):
    return [move for score in scores(fleet) for move in score.moves if move.sets < 0]


def some_plan(fleet, rng):
    """The fleet with a plan within each plant's own limits, or None if there is none."""
    plan = copy.deepcopy(fleet)
    for index, plant in enumerate(plan.plants):
        if not (schedules := full_schedules(fleet, index)):
            return None
        plant.CopyFrom(with_schedule(fleet, index, *rng.choice(schedules)[:2]))
    return plan


def last_start(plant):
    return max((outage.start_date for outage in plant.outages), default="")


def spliced(old, later):
    """The old fleet, with the work that the advanced one has from its start on."""
    whole, new = copy.deepcopy(old), {plant.plant: plant for plant in later.plants}
    for plant in whole.plants:
        outages = new[plant.plant].outages if plant.plant in new else ()
        plant.outages.extend([o for o in outages if o.start_date > last_start(plant)])  # assumed
        work = {outage.start_date: outage.work for outage in outages}
        for outage in plant.outages:
            if outage.start_date >= later.settings.horizon_start:
                outage.ClearField("work")
                outage.work.extend(work.get(outage.start_date, ()))
    return whole


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rest_of_a_plan_keeps_its_stock_and_its_cost(embedded, seed):
    fleet, dates = case(seed)
    for to in dates:
        response = embedded.advance(fleet, to)
        later, settings = response.fleet, fleet.settings
        if any("after its last run is dropped" in warning for warning in response.warnings):
            fleet = spliced(fleet, later)
        assert broken(later) <= broken(fleet)
        days = (date.fromisoformat(to) - date.fromisoformat(settings.horizon_start)).days
        factor = math.pow(1 + settings.discount_rate_pct / 100, -days / 365.25)
        assert response.spent_usd + factor * cost_usd(later) == pytest.approx(cost_usd(fleet), 1e-7)
        tails = [sum(score.tail_usd for score in scores(each)) for each in (later, fleet)]
        assert factor * tails[0] == pytest.approx(tails[1], 1e-7)
        fleet = later


@pytest.mark.parametrize("seed", SEEDS)
def test_new_work_has_just_the_sets_that_it_would_have_had_without_advancing(embedded, seed):
    (fleet, dates), rng = case(seed), random.Random(seed)
    later = fleet
    for to in dates:
        later = embedded.advance(later, to).fleet
    unlimited = copy.deepcopy(later)
    for plant in (plant for plant in unlimited.plants if not plant.module):
        for item in {catalyst.uses for catalyst in later.catalysts} - {""}:
            plant.stock.add(item=item, sets=99)
    if fleet_shortages(fleet, scores(fleet)):
        return
    for plan in filter(None, (some_plan(unlimited, rng) for _ in range(6))):
        new, whole = spliced(later, plan), spliced(fleet, plan)
        assert {*fleet_shortages(new, scores(new))} == {*fleet_shortages(whole, scores(whole))}
        assert {name for name in broken(whole) if "LEAD_TIME" in name} <= broken(fleet)
