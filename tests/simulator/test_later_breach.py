"""A plan with no tail says which limit it would break before a plant's next outage."""

import pytest

from denox.client import Client
from denox.files import apply_plan
from denox.v1 import plan_pb2
from tests import oracle
from tests.oracle.scoring import MOMENT_LIMITS
from tests.simulator.simulating import real_fleet, simulated
from tests.simulator.two_layers import day_of, on, removal_at, rp_on, two_layer_fleet


@pytest.fixture
def fleet(cases):
    """It falls below its floor soon after its horizon."""
    fleet = two_layer_fleet(cases)
    fleet.settings.horizon_end, fleet.plants[0].min_removal_pct = "2014-01-01", 50
    return fleet


def breach_of(fleet):
    scored = simulated(fleet).plants[0]
    return scored.later_breach if scored.HasField("later_breach") else None


def test_a_solve_warns_once_and_names_the_setting(client, fleet):
    plant = fleet.plants[0]
    plant.outages.add(start_date="2017-01-01", end_date="2017-01-11")
    plan = client.solve(fleet).plan
    assert plan.plants[0].later_breach == plan_pb2.LaterBreach(
        limit="LIMIT_FLOOR",
        date=on(day_of(0.5)),
        until_date="2017-01-01",
        reason="removal is below its floor of 50 %",
    )
    assert plan.warnings == [
        f"After the horizon, plant 1 would break a limit on {on(day_of(0.5))}, before its next "
        "outage: removal is below its floor of 50 %. Set lookahead_years to plan and pay for "
        "those years too."
    ]
    fleet.plants.append(plant)
    fleet.plants[1].plant, fleet.plants[1].min_rp = "2", rp_on(1500.5)
    (warning,) = client.explain(fleet).best.plan.warnings
    assert "2 plants would" in warning and f"plant 2, on {on(1500)}: reactor potential" in warning


def test_a_job_warns_too(server_address, fleet):
    fleet.plants[0].outages.add(start_date="2017-01-01", end_date="2017-01-11")
    with Client(server_address) as client:
        (warning,) = client.jobs.wait(client.jobs.submit_solve(fleet).job_id).solve.plan.warnings
    assert "lookahead_years" in warning


def test_an_outage_or_retirement_in_time_leaves_no_breach(fleet):
    plant, day = fleet.plants[0], day_of(0.5)
    assert not breach_of(fleet)  # with no outage at all, none is assumed
    plant.retirement_date = on(day + 1)
    assert breach_of(fleet).until_date == plant.retirement_date
    plant.outages.add(start_date=on(day), end_date=on(day + 10))
    assert not breach_of(fleet)
    del plant.outages[:]
    plant.outages.add(start_date="2017-01-01", end_date="2017-01-11")
    plant.retirement_date = on(day)
    assert not breach_of(fleet)


def test_the_next_outage_is_assumed_and_one_under_way_delays_the_breach(fleet):
    fleet.plants[0].outages.add(start_date="2010-12-22", end_date="2011-01-01")
    fleet.plants[0].outages.add(start_date="2013-12-22", end_date="2014-01-21")
    breach = breach_of(fleet)
    assert (breach.date, breach.until_date) == (on(day_of(0.5) + 40), "2016-12-22")
    assert breach.assumed


def test_a_yearly_floor_breaks_on_its_first_day_after_the_horizon(fleet):
    dates = {"start_date": "2010-02-01", "end_date": "2010-03-01", "repeat": "REPEAT_YEARLY"}
    floor_pct = 100 * removal_at(rp_on(1400))
    fleet.periods.add(period="winter", min_removal_pct=floor_pct, **dates)
    fleet.plants[0].outages.add(start_date="2014-02-02", end_date="2014-02-11")
    assert breach_of(fleet).date == "2014-02-01"


def test_a_pooled_plan_keeps_the_plants_own_next_outage(embedded, fleet):
    fleet.settings.outage_rule = "OUTAGE_RULE_POOLED"
    fleet.settings.window_min_days, fleet.settings.window_max_days = 0, 2000
    fleet.plants[0].outages.add(start_date="2013-12-22", end_date="2013-12-23", locked=True)
    fleet.plants[0].outages.add(start_date="2017-01-01", end_date="2017-01-11")
    plan = embedded.solve(fleet).plan
    assert plan.plants[0].later_breach.until_date == "2017-01-01"
    assert embedded.evaluate(apply_plan(fleet, plan)).plan == plan


def test_a_fleet_with_a_tail_is_not_told_to_set_one(embedded, fleet):
    fleet.plants[0].outages.add(start_date="2017-01-01", end_date="2017-01-11")
    fleet.settings.lookahead_years = 4
    plan = embedded.evaluate(fleet).plan
    assert [violation.limit for violation in plan.violations] == [plan_pb2.LIMIT_TAIL]
    assert not plan.warnings and not plan.plants[0].HasField("later_breach")


def test_a_plan_with_no_continuation_says_what_breaks_before_work_can_be_done(embedded, fleet):
    fleet.plants[0].outages.add(start_date="2017-01-01", end_date="2017-01-11")
    fleet.settings.lookahead_years = 4
    (violation,) = embedded.evaluate(fleet).plan.violations
    assert violation.message.endswith(
        f"From {on(day_of(0.5))}, before any can be done, removal is below its floor of 50 %."
    )


def test_a_limit_that_breaks_only_after_the_tail_is_not_blamed_for_it(embedded, fleet):
    plant, settings = fleet.plants[0], fleet.settings
    plant.outages.add(start_date="2019-01-01", end_date="2019-01-11")
    settings.horizon_end, settings.lookahead_years, settings.reserve_days = "2012-01-01", 1, 1000
    assert on(day_of(0.5)) > "2013-01-01"
    (violation,) = embedded.evaluate(fleet).plan.violations
    assert violation.message.endswith("whatever work is done in the tail.")


def first_breaches(fleet):
    """For each plant, what the events of a long tail show before the first outage in it."""
    horizon_end = fleet.settings.horizon_end
    fleet.settings.lookahead_years = 30
    for scored in simulated(fleet, events=True).plants:
        until = [outage.start_date for outage in scored.tail.outages[:1]]
        stop = [e.date for e in scored.events if e.kind == plan_pb2.EVENT_KIND_RETIREMENT]
        crossed = [e for e in scored.events if is_crossing(e)]
        first = crossed[0] if crossed else None
        is_later = first and horizon_end <= first.date < min(until + stop, default="")
        yield (first.limit, first.date, min(until + stop)) if is_later else None


def is_crossing(event):
    name = plan_pb2.Limit.Name(event.limit).removeprefix("LIMIT_")
    return name == "FLOOR" or name in MOMENT_LIMITS


def with_breaches(seed):
    """Mostly the next outage is put off, which leaves time for a limit to break."""
    fleet = real_fleet(seed, "tail")
    fleet.settings.lookahead_years, end = 0, fleet.settings.horizon_end
    for plant in fleet.plants if seed % 4 else ():
        for outage in [each for each in plant.outages if each.start_date >= end]:
            plant.outages.remove(outage)
        year = int(end[:4]) + 10
        plant.outages.add(start_date=f"{year}-06-01", end_date=f"{year}-06-11")
    return fleet, [scored.later_breach for scored in simulated(fleet).plants]


@pytest.mark.parametrize("seed", oracle.seeds(12))
def test_it_agrees_with_a_simulation_that_has_a_tail(seed):
    fleet, breaches = with_breaches(seed)
    found = [(each.limit, each.date, each.until_date) if each.limit else None for each in breaches]
    assert found == [*first_breaches(fleet)]


def test_the_seeds_break_several_kinds_of_limit():
    assert len({each.limit for seed in range(12) for each in with_breaches(seed)[1]} - {0}) >= 4
