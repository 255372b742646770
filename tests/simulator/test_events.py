"""A plant's events, against hand calculations and the oracle."""

import math

import pytest

from denox.files import read_fleet
from denox.model.limits.plant import PlantLimit, Threshold
from denox.model.limits.relaxation import Relaxation
from denox.simulator.events import crossings
from denox.v1 import fleet_pb2, plan_pb2
from tests import oracle
from tests.simulator.simulating import real_fleet, simulated
from tests.simulator.two_layers import (
    DECAY_HOURS,
    FRESH_RP,
    HOURS_PER_DAY,
    day_of,
    in_lb_per_mmbtu,
    on,
    rp_on,
    two_layer_fleet,
)


@pytest.fixture
def fleet(cases):
    return two_layer_fleet(cases)


def events_of(client, fleet):
    return client.evaluate(fleet, events=True).plan.plants[0].events


def kinds(events):
    return [(plan_pb2.EventKind.Name(e.kind).removeprefix("EVENT_KIND_"), e.date) for e in events]


def test_slip_reaches_its_limit_and_then_removal_its_floor_on_the_calculated_days(client, fleet):
    fleet.plants[0].min_removal_pct = 65
    slip, floor = events_of(client, fleet)
    assert kinds([slip, floor]) == [
        ("SLIP_LIMIT", on(day_of(0.8))),
        ("LIMIT_BROKEN", on(day_of(0.65))),
    ]
    assert [slip.day, floor.day] == pytest.approx([day_of(0.8), day_of(0.65)], abs=1e-4)
    assert slip.message == "Slip is at its limit of 4 ppm."
    assert floor.limit == plan_pb2.LIMIT_FLOOR


def test_a_limit_that_is_added_to_the_table_is_dated_by_its_threshold(embedded, fleet, monkeypatch):
    threshold = Threshold(lambda *_: 1.9 * FRESH_RP, lambda *_: "its RP is too low")
    # A real limit would have an id of its own in the API.
    least_rp = PlantLimit("LIMIT_SLOT", lambda *_: None, True, "", 2, "", Relaxation(), threshold)
    monkeypatch.setattr(crossings, "PLANT_LIMITS", (*crossings.PLANT_LIMITS, least_rp))
    event = events_of(embedded, fleet)[0]
    assert (event.limit, event.message) == (plan_pb2.LIMIT_SLOT, "Its RP is too low.")
    assert event.day == pytest.approx(DECAY_HOURS * math.log(2 / 1.9) / HOURS_PER_DAY)


def test_an_outage_and_an_idle_period_delay_the_crossing_by_their_days(embedded, fleet):
    fleet.plants[0].outages.add(start_date="2010-02-01", end_date="2010-02-11")
    fleet.periods.add(
        period="idle", start_date="2010-03-01", end_date="2010-03-21", operating_pct=0
    )
    assert kinds(events_of(embedded, fleet)) == [
        ("DOWN", "2010-02-01"),
        ("UP", "2010-02-11"),
        ("PERIOD_BEGINS", "2010-03-01"),
        ("PERIOD_ENDS", "2010-03-21"),
        ("SLIP_LIMIT", on(day_of(0.8) + 30)),
    ]


def test_a_period_that_raises_the_floor_breaks_it_on_its_first_day(embedded, fleet):
    dates = {"start_date": "2014-05-01", "end_date": "2014-10-01"}
    fleet.plants[0].periods.add(period="summer", min_removal_pct=79, max_nox_tons=1, **dates)
    events = events_of(embedded, fleet)
    assert kinds(events) == [
        ("SLIP_LIMIT", on(day_of(0.8))),
        ("PERIOD_BEGINS", "2014-05-01"),
        ("LIMIT_BROKEN", "2014-05-01"),
        ("PERIOD_ENDS", "2014-10-01"),
        ("LIMIT_BROKEN", "2014-10-01"),
    ]
    assert (events[-1].limit, events[-1].period) == (plan_pb2.LIMIT_PERIOD_EMISSIONS, "summer")


def test_work_a_broken_rule_and_retirement_are_listed_in_order(embedded, fleet):
    plant = fleet.plants[0]
    plant.retirement_date, plant.max_cost_usd = "2010-09-01", 1
    plant.outages.add(start_date="2009-12-20", end_date="2010-01-05")
    work = fleet_pb2.Work(action="ACTION_ADD", layer=plant.slots[0].layer, catalyst="new")
    plant.outages.add(start_date="2010-08-25", end_date="2010-09-10", work=[work])
    events = events_of(embedded, fleet)
    assert kinds(events) == [
        ("DOWN", "2010-01-01"),
        ("UP", "2010-01-05"),
        ("DOWN", "2010-08-25"),
        ("WORK", "2010-08-25"),
        ("LIMIT_BROKEN", "2010-08-25"),
        ("LIMIT_BROKEN", "2010-09-01"),
        ("RETIREMENT", "2010-09-01"),
    ]
    assert events[3].work == work
    assert [e.limit for e in events[4:6]] == [plan_pb2.LIMIT_SLOT, plan_pb2.LIMIT_PLANT_BUDGET]


def broken(events):
    return [(plan_pb2.Limit.Name(e.limit).removeprefix("LIMIT_"), e.day) for e in events if e.limit]


def near(limit, day):
    return limit, pytest.approx(day, abs=1e-4)


def test_min_rp_and_the_30_day_rate_are_dated_where_they_are_crossed(embedded, fleet):
    plant = fleet.plants[0]
    plant.min_rp, plant.max_30day_nox_lb_per_mmbtu = rp_on(400.5), 0.3 * in_lb_per_mmbtu(plant)
    assert broken(events_of(embedded, fleet)) == [
        near("MIN_RP", 400.5),
        near("ROLLING_RATE", day_of(0.7)),
    ]


def test_mercury_falls_and_pressure_drop_rises_to_their_limits_in_worn_hours(embedded, fleet):
    plant, blockage = fleet.plants[0], -math.log(0.99) / 1000
    fleet.catalysts[0].hg_potential, fleet.catalysts[0].pressure_drop_pa = 1, 200
    for slot in plant.slots:
        slot.blockage_pct_per_1000h = 1
    plant.min_hg_oxidation_pct, plant.max_pressure_drop_pa = 80, 500
    fleet.periods.add(period="coal", start_date="2010-01-01", end_date="2015-01-01", wear_pct=150)
    mercury_hours = math.log(2 / -math.log(0.2)) / (1 / DECAY_HOURS + blockage)
    assert broken(events_of(embedded, fleet)) == [
        near("HG_OXIDATION", mercury_hours / 1.5 / HOURS_PER_DAY),
        near("PRESSURE_DROP", math.log(500 / 400) / blockage / 1.5 / HOURS_PER_DAY),
    ]


def test_an_added_layer_breaks_the_so2_limit_when_its_outage_ends(embedded, fleet):
    plant, fleet.catalysts[0].so2_conversion_pct = fleet.plants[0], 0.4
    plant.max_so2_conversion_pct = 1
    plant.slots.add(layer=1, volume_m3=200, area_m2_per_m3=400, k0_m_per_h=40, decay_hours=50_000)
    outage = plant.outages.add(start_date="2010-02-01", end_date="2010-02-11")
    outage.work.add(action="ACTION_ADD", layer=1, catalyst="new")
    events = events_of(embedded, fleet)
    assert kinds(events)[2:4] == [("UP", "2010-02-11"), ("LIMIT_BROKEN", "2010-02-11")]
    assert broken(events) == [("SO2_CONVERSION", 41)]
    assert events[3].message == "SO2 conversion is above its maximum of 1 %."


def test_the_totals_of_the_horizon_are_dated_before_the_tail_begins(fleet):
    plant, fleet.settings.lookahead_years = fleet.plants[0], 1
    plant.min_avg_removal_pct, plant.max_cost_usd = 79.9, 1
    plant.periods.add(period="last", start_date="2014-12-01", end_date="2015-01-01", max_layers=1)
    plant.periods.add(period="next", start_date="2015-01-01", end_date="2015-02-01", max_layers=1)
    events = simulated(fleet, events=True).plants[0].events
    assert kinds(events)[2:] == [
        ("PERIOD_ENDS", "2015-01-01"),
        ("LIMIT_BROKEN", "2015-01-01"),
        ("LIMIT_BROKEN", "2015-01-01"),
        ("TAIL_BEGINS", "2015-01-01"),
        ("PERIOD_BEGINS", "2015-01-01"),
        ("PERIOD_ENDS", "2015-02-01"),
        ("LIMIT_BROKEN", "2016-01-01"),
    ]
    assert broken(events) == [("AVERAGE", 1826), ("PLANT_BUDGET", 1826), ("AVERAGE", 2191)]
    assert ["in the tail" in e.message for e in events if e.limit] == [False, False, True]


@pytest.mark.parametrize("seed", oracle.seeds(12))
def test_with_a_tail_the_events_and_both_ledgers_match_the_oracle(seed):
    fleet = real_fleet(seed, "tail")
    plan = simulated(fleet, trace=True, events=True)
    for plant, scored in zip(fleet.plants, plan.plants, strict=True):
        expected, days = oracle.score_plant(fleet, plant), [event.day for event in scored.events]
        assert days == sorted(days)
        assert {name for name, _ in broken(scored.events)} == expected.violations
        ledgers = scored.ledger, scored.tail.ledger
        sums = [sum(year.cost_usd for year in ledger.years) for ledger in ledgers]
        assert sums == pytest.approx([scored.cost_usd, scored.tail_usd], rel=1e-9)
        assert sums == pytest.approx([expected.cost_usd, expected.tail_usd], rel=1e-6)


def test_events_come_only_on_request_and_change_no_figure(client, cases):
    fleet = read_fleet(cases / "three-plant")
    plain, listed = client.solve(fleet), client.solve(fleet, events=True)
    for name in ("plan", "current_plan"):
        plan = getattr(listed, name)
        for plant in plan.plants:
            done = [event.work for event in plant.events if event.HasField("work")]
            assert plant.events and done == [w for outage in plant.outages for w in outage.work]
            plant.ClearField("events")
        assert plan == getattr(plain, name)


@pytest.mark.parametrize("seed", oracle.seeds(40))
def test_events_are_in_order_and_name_the_limits_that_the_oracle_finds_broken(embedded, seed):
    fleet = oracle.random_period_fleet(seed, bind=False, outages=4)
    for outage in fleet.plants[0].outages:  # without its work, it breaks more limits
        outage.ClearField("work")
    plan = embedded.evaluate(fleet, trace=True, events=True).plan
    for plant, scored in zip(fleet.plants, plan.plants, strict=True):
        days = [event.day for event in scored.events]
        assert days == sorted(days)
        named = {plan_pb2.Limit.Name(event.limit) for event in scored.events if event.limit}
        assert named == {f"LIMIT_{name}" for name in oracle.score_plant(fleet, plant).violations}
        at_limit = {e.day for e in scored.events if e.kind == plan_pb2.EVENT_KIND_SLIP_LIMIT}
        assert at_limit >= set(scored.trace.slip_limit_days)
