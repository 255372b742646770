"""A plant's events, against hand calculations and the oracle."""

import math
from datetime import date, timedelta

import pytest

from denox.files import read_fleet
from denox.model.limits.plant import PlantLimit, Threshold
from denox.model.limits.relaxation import Relaxation
from denox.simulator.events import reactor
from denox.v1 import fleet_pb2, plan_pb2
from tests import oracle

FRESH_RP = 40 * 268.8 * 400 / 2_325_000
HOURS_PER_DAY, DECAY_HOURS = 24 * 0.9, 60_000


@pytest.fixture
def fleet(cases):
    """Two new layers that decay alike, so that each crossing has a closed form."""
    fleet = read_fleet(cases / "one-plant")
    plant = fleet.plants[0]
    del plant.outages[:], plant.slots[:2]
    for slot in plant.slots:
        slot.catalyst, slot.installed = "new", "2010-01-01"
        slot.k0_m_per_h, slot.decay_hours, slot.blockage_pct_per_1000h = 40, DECAY_HOURS, 0
    plant.min_removal_pct, plant.min_avg_removal_pct, plant.max_removal_pct = 0, 0, 80
    plant.setpoint, fleet.settings.reserve_days = "high", 0
    return fleet


def day_of(removal):
    """When the harmonic curve gives this removal at a slip of 4 ppm in 260."""
    rp = math.log((1 + removal * 260 / 4) / (1 - removal)) / 2
    return DECAY_HOURS * math.log(2 * FRESH_RP / rp) / HOURS_PER_DAY


def events_of(client, fleet):
    return client.evaluate(fleet, events=True).plan.plants[0].events


def kinds(events):
    return [(plan_pb2.EventKind.Name(e.kind).removeprefix("EVENT_KIND_"), e.date) for e in events]


def on(day):
    return (date(2010, 1, 1) + timedelta(math.floor(day))).isoformat()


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
    monkeypatch.setattr(reactor, "PLANT_LIMITS", (*reactor.PLANT_LIMITS, least_rp))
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
        broken = {plan_pb2.Limit.Name(event.limit) for event in scored.events if event.limit}
        assert broken == {f"LIMIT_{name}" for name in oracle.score_plant(fleet, plant).violations}
        at_limit = {e.day for e in scored.events if e.kind == plan_pb2.EVENT_KIND_SLIP_LIMIT}
        assert at_limit >= set(scored.trace.slip_limit_days)
