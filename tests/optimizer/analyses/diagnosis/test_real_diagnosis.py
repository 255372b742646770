"""Diagnoses of fleets with a tail, loads, permits and layer limits, held against brute force."""

import random
import re

import pytest

from denox.v1 import fleet_pb2, plan_pb2
from tests import oracle
from tests.optimizer.analyses.diagnosis.changes import has_plan, remedied, smallest_changes

_STRICTER = {
    "min_rp": 1.3,
    "min_hg_oxidation_pct": 1.1,
    "max_so2_conversion_pct": 0.8,
    "max_pressure_drop_pa": 0.8,
    "max_30day_nox_lb_per_mmbtu": 0.85,
    "max_nox_lb_per_mmbtu": 0.85,
    "min_removal_pct": 1.05,
    "max_nox_tons": 0.8,
}


def infeasible_fleet(seed):
    """One limit is too strict, and more become so until there is no plan."""
    rng, feature = random.Random(seed), oracle.REAL_FEATURES[seed % len(oracle.REAL_FEATURES)]
    fleet = oracle.random_real_fleet(seed, [feature], pooled=seed % 7 == 5, unmet=1, most=40)
    holders = [*fleet.periods, *(h for plant in fleet.plants for h in (plant, *plant.periods))]
    for _ in range(3):
        if not oracle.best_plan(fleet):
            return fleet
        for holder in holders:
            for field, value in holder.ListFields():
                if field.name in _STRICTER and rng.random() < 0.4:
                    stricter = value * _STRICTER[field.name]
                    setattr(
                        holder, field.name, min(stricter, 99) if "pct" in field.name else stricter
                    )
    fleet.settings.min_fleet_removal_pct = 99
    return fleet


@pytest.mark.parametrize("seed", oracle.seeds(2))
def test_the_changes_give_a_plan_and_so_does_each_remedy(embedded, seed):
    fleet = infeasible_fleet(seed)
    obstacles = smallest_changes(embedded, fleet)
    for obstacle in obstacles:
        assert not re.search(r"[1-9]\.\d{6}|\.\d{9}", obstacle.message)
        for remedy in obstacle.remedies:
            assert has_plan(embedded, remedied(fleet, obstacles, obstacle, remedy)), remedy.message


@pytest.mark.parametrize(
    ("field", "value", "limit"),
    [
        ("min_rp", 9, plan_pb2.LIMIT_MIN_RP),
        ("min_hg_oxidation_pct", 90, plan_pb2.LIMIT_HG_OXIDATION),
        ("max_30day_nox_lb_per_mmbtu", 0.02, plan_pb2.LIMIT_ROLLING_RATE),
        ("max_so2_conversion_pct", 0.05, plan_pb2.LIMIT_SO2_CONVERSION),
        ("max_pressure_drop_pa", 100, plan_pb2.LIMIT_PRESSURE_DROP),
    ],
)
def test_each_limit_at_a_moment_is_named_with_its_day(embedded, fleet, field, value, limit):
    setattr(fleet.plants[0], field, value)
    (obstacle,) = smallest_changes(embedded, fleet)
    assert (obstacle.limit, obstacle.field, obstacle.date) == (limit, field, "2010-01-01")


def test_so2_gives_way_to_the_layer_that_the_floor_needs(embedded, fleet):
    del fleet.plants[0].outages[0]
    fleet.plants[0].max_so2_conversion_pct = 0.25
    (so2,) = smallest_changes(embedded, fleet)
    assert (so2.limit, so2.proposed, so2.date) == (plan_pb2.LIMIT_SO2_CONVERSION, 0.3, "2012-10-11")
    assert "within its other limits" in so2.message


def test_lowering_min_rp_leaves_the_design_point_where_it_is(embedded, fleet):
    plant = fleet.plants[0]
    plant.min_rp, plant.design_removal_pct, plant.min_removal_pct = 4, 85, 80
    floor, min_rp = smallest_changes(embedded, fleet)  # on a moved curve the floor would hold
    assert (floor.limit, min_rp.limit) == (plan_pb2.LIMIT_FLOOR, plan_pb2.LIMIT_MIN_RP)
    assert (min_rp.design_rp, "and set design_rp to 4 " in min_rp.message) == (4, True)
    plant.min_rp = min_rp.proposed
    assert oracle.best_plan(fleet)


@pytest.mark.parametrize("owner", ["Plant 3", "Station North", "The fleet"])
def test_a_yearly_rate_is_named_with_whom_it_holds_for(embedded, fleet, owner):
    plant, station = fleet.plants[0], "North" * (owner == "Station North")
    plant.station = station
    year = {"start_date": "2010-01-01", "end_date": "2011-01-01", "repeat": "REPEAT_YEARLY"}
    periods = (plant if owner == "Plant 3" else fleet).periods
    periods.add(period="permit", **year, station=station, max_avg_nox_lb_per_mmbtu=0.01)
    (rate,) = smallest_changes(embedded, fleet)
    assert (rate.limit, rate.station) == (plan_pb2.LIMIT_PERIOD_RATE, station)
    assert rate.message.startswith(f"{owner} cannot meet the limit on the average rate of permit")
    assert "%" not in rate.message
    periods[0].limits_from = "2014-01-01"
    assert embedded.solve(fleet).diagnosis.obstacles[0].unmet_periods == ["permit 2014"]


@pytest.mark.parametrize("field", ["min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu"])
def test_a_band_without_ammonia_is_named_as_what_caps_an_average(embedded, fleet, field):
    fleet.loads.add(load_pct=100, hours_pct=80)
    fleet.loads.add(load_pct=50, hours_pct=20, inlet_nox_pct=80, ammonia=False)  # 8 tons of 88
    setattr(fleet.plants[0], field, 84 if "pct" in field else 0.08)
    (average,) = smallest_changes(embedded, fleet)
    assert (average.limit, average.field) == (plan_pb2.LIMIT_AVERAGE, field)
    assert "9.1 % comes in load bands without ammonia" in average.message


@pytest.mark.parametrize("field", ["min_removal_pct", "min_avg_removal_pct"])
def test_a_limit_that_fails_only_in_the_tail_is_said_to(embedded, fleet, field):
    plant, fleet.settings.lookahead_years = fleet.plants[0], 3
    plant.min_removal_pct = 0
    setattr(plant, field, 70)
    plant.periods.add(period="coal", start_date="2015-01-01", end_date="2030-01-01", wear_pct=900)
    (obstacle,) = smallest_changes(embedded, fleet)
    assert (obstacle.field, obstacle.in_tail) == (field, True)
    (assumed, *_) = oracle.tail_outages(fleet.settings, plant)
    assert f"Its outages from {assumed.start_date} on are assumed" in obstacle.message


def test_locked_work_in_the_tail_that_cannot_be_done_is_named(embedded, fleet):
    fleet.settings.lookahead_years = 1
    locked = fleet.plants[0].outages.add(
        start_date="2015-03-01", end_date="2015-03-11", locked=True
    )
    filled = next(slot.layer for slot in fleet.plants[0].slots if slot.catalyst)
    locked.work.add(action=fleet_pb2.ACTION_ADD, layer=filled, catalyst="new")
    (lock,) = smallest_changes(embedded, fleet)
    assert (lock.limit, lock.unlock) == (plan_pb2.LIMIT_SLOT, ["2015-03-01"])
