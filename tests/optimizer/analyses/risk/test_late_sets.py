"""Late sets in risk, against closed forms and a plain run of each scenario."""

import copy
from collections import Counter

import pytest

from denox.api.convert.batches import write_schedules
from denox.api.convert.samples import joined
from denox.model.planning.schedules import Schedule
from denox.optimizer.core.plans import columns_of, with_schedules
from denox.report.text.risk import risk_text
from denox.v1 import plan_pb2
from denox.v1.fleet_pb2 import CHANGE_RULE_OLDEST
from denox.v1.simulator_pb2 import RunSamplesRequest
from tests.optimizer.analyses.risk.late_sets import Scenario
from tests.optimizer.analyses.risk.scenarios import with_spreads
from tests.oracle.fleets import seeds
from tests.simulator.owned_sets import owning_fleet, random_owning_fleet
from tests.simulator.simulating import simulated
from tests.simulator.two_layers import on

# Q's set is pulled 20 days before it must be sent, and P's third piece of work needs Q's layer.
CHAIN = {"P": [(100, 4, "new"), (900, 3, "regen 2")], "Q": [(210, 2, "regen"), (500, 2, "new")]}
AS_PLANNED = {plan_pb2.LIMIT_STOCK, plan_pb2.LIMIT_LEAD_TIME}


def with_delays(fleet, outage_days, set_days, wait_days, spread_pct=0):
    fleet.settings.set_delay_days, fleet.settings.outage_wait_days = set_days, wait_days
    return with_spreads(fleet, spread_pct, spread_pct, outage_days)


def later_than(days, mean=14):
    """The chance in percent that a geometric delay is longer."""
    return 100 * (mean / (1 + mean)) ** (days + 1)


def chances(risk):
    return [(each.delayed.pct, each.cancelled.pct) for each in risk.work]


@pytest.mark.parametrize("cause", ["regenerator", "sister's outage"])
def test_slack_absorbs_a_delay_and_then_the_outage_waits_and_then_work_is_cancelled(
    embedded, cases, cause
):
    fleet = with_delays(owning_fleet(cases, CHAIN), 0, 14 * (cause == "regenerator"), 7)
    fleet.plants[0].outage_delay_days = 14 * (cause != "regenerator")
    risk = embedded.risk(fleet, samples=20_000).risk
    dependent, waiting = chances(risk)
    assert waiting == pytest.approx((later_than(20) - later_than(27), later_than(27)), abs=0.7)
    # Without the regenerated layer, Q later pulls one that is not "used twice".
    assert dependent == (0, waiting[1]) and risk.any_cancelled.pct == waiting[1]


def test_sets_on_their_way_may_be_late_but_those_in_the_warehouse_are_not(embedded, cases):
    jobs = {"P": [(0, 4, "spare"), (300, 3, "spare")]}
    fleet = owning_fleet(cases, jobs, [("spare set", 1, 0), ("spare set", 1, 295)], module="")
    on_hand, on_its_way = chances(embedded.risk(with_delays(fleet, 0, 14, 0)).risk)
    assert on_hand == (0, 0) and on_its_way == pytest.approx((0, later_than(5)), abs=1.5)


def test_a_spare_stands_in_for_a_set_that_is_overdue(embedded, cases):
    fleet = with_delays(owning_fleet(cases, CHAIN, [("used once", 1, 110)]), 0, 0, 0)
    fleet.plants[0].outage_delay_days = 60
    assert chances(embedded.risk(fleet, samples=500).risk) == [(0, 0), (0, 0)]


def test_washing_a_layer_on_site_waits_for_nothing(embedded, cases):
    fleet = owning_fleet(cases, {"P": [(100, 4, "new")], "Q": [(101, 4, "clean")]})
    assert chances(embedded.risk(fleet, samples=500).risk) == [(0, 0)]


def test_a_cancelled_change_is_not_blamed_on_the_rule_to_change_the_oldest(embedded, cases):
    jobs = {"P": [(100, 4, "new"), (200, 3, "regen"), (400, 2, "new")]}
    fleet = owning_fleet(cases, jobs, module="")
    fleet.settings.change_rule = CHANGE_RULE_OLDEST
    risk = embedded.risk(fleet, samples=500).risk
    assert risk.any_cancelled.pct > 10 and risk.any_limit.pct == 0


def test_work_in_the_tail_neither_waits_nor_claims_a_set(embedded, cases):
    jobs = {"P": [(1820, 4, "clean"), (1840, 3, "regen")], "Q": [(1000, 4, "new")]}
    fleet = with_delays(owning_fleet(cases, jobs), 30, 30, 0)
    fleet.settings.lookahead_years, fleet.plants[0].outages[1].locked = 1, True
    risk = embedded.risk(fleet, samples=200).risk
    assert [each.date for each in risk.work] == [on(1820)] and risk.any_limit.pct == 0


def uncertain_fleet(cases, seed):
    """Its floors are near what the plan reaches. Some fleets end just after their last outage."""
    fleet = random_owning_fleet(cases, seed)
    with_delays(fleet, [0, 14, 60][seed % 3], [40, 0, 14, 90][seed % 4], 30, 10)
    fleet.plants[0].outage_wait_days = seed % 2 * 90
    fleet.settings.discount_rate_pct, fleet.settings.reserve_days = 7, 0
    fleet.settings.horizon_end = on(900 if seed % 5 else 1500)
    for plant, scored in zip(fleet.plants, simulated(fleet).plants, strict=True):
        plant.min_rp = 0.97 * scored.lowest_rp
    return fleet


@pytest.mark.parametrize("seed", seeds(8))
def test_a_sample_is_the_evaluation_of_what_a_plain_run_of_it_does(simulator, cases, seed):
    plan = simulated(fleet := uncertain_fleet(cases, seed))
    scenarios = [Scenario(fleet, plan, sample) for sample in range(6)]
    plans = [simulated(each.as_fleet()) for each in scenarios]

    sampled = simulator.RunSamples(RunSamplesRequest(fleet=fleet, samples=len(scenarios)))

    for late in sampled.late_work:
        pieces = [each.pieces[late.plant, late.date, late.work.layer] for each in scenarios]
        assert late.delayed == sum(piece.delayed for piece in pieces)
        assert late.cancelled == sum(not piece.done for piece in pieces)
    every = [each.pieces.values() for each in scenarios]
    assert sampled.any_delayed == sum(any(piece.delayed for piece in some) for some in every)
    assert sampled.any_cancelled == sum(not all(piece.done for piece in some) for some in every)
    assert sampled.cost_usd == pytest.approx([each.cost_usd for each in plans], rel=1e-7)
    always = {(v.plant, v.limit) for v in plan.violations if v.limit in AS_PLANNED}
    broken = [always | {(v.plant, v.limit) for v in each.violations} for each in plans]
    counted = {(each.plant, each.limit): each.samples for each in sampled.breaches}
    assert counted == Counter(each for some in broken for each in some)


@pytest.mark.parametrize("seed", seeds(8))
def test_with_no_delays_no_work_waits(embedded, cases, seed):
    response = embedded.risk(with_delays(random_owning_fleet(cases, seed), 0, 0, 0), samples=10)
    takes = [stay for each in response.plan.warehouses for stay in each.stays if stay.to_plant]
    assert chances(response.risk) == [(0, 0)] * len(takes)
    assert response.risk.cost_p50.usd == pytest.approx(response.plan.cost_usd, 1e-12)


def test_late_sets_are_the_same_in_any_ranges_and_for_any_order_of_plants(simulator, cases):
    def run(first, end):
        asked = RunSamplesRequest(fleet=fleet, first_sample=first, samples=end - first)
        return simulator.RunSamples(asked)

    fleet = uncertain_fleet(cases, 11)
    whole = run(0, 4200)
    assert fleet.plants[1].module and 0 < whole.any_delayed < 4200
    assert joined([run(0, 1), run(1, 8), run(8, 777), run(777, 4200)]) == whole
    fleet.plants.reverse()
    assert sorted(map(str, run(0, 4200).late_work)) == sorted(map(str, whole.late_work))


def test_a_batch_waits_for_its_own_warehouse_as_each_schedule_would_alone(simulator, cases):
    jobs = {"P": [(100, 4, "new"), (200, 3, "regen"), (900, 2, "regen")]}
    fleet = owning_fleet(cases, jobs, module="")
    fleet.plants[0].min_rp = 0.85 * simulated(fleet).plants[0].lowest_rp
    work = columns_of(simulated(fleet), fleet)[0].schedule.work
    bought = tuple(action._replace(catalyst=0) for action in work)
    schedules = [Schedule(1, each) for each in (bought, work, work[1:], bought[:1], work[:2])]
    alone = [
        simulator.RunSamples(RunSamplesRequest(fleet=with_schedules(fleet, [each]), samples=500))
        for each in schedules
    ]
    asked = RunSamplesRequest(fleet=fleet, samples=500, batches=[write_schedules(schedules)])
    failures = simulator.RunSamples(asked).failures
    assert failures == [each.any_plant for each in alone]
    assert failures[0] < failures[1] < failures[2] == 500


def test_the_text_names_the_work_that_is_late_and_is_silent_without_stock(embedded, cases):
    response = embedded.risk(fleet := owning_fleet(cases, CHAIN), samples=1000)
    rows = [line.split() for line in risk_text(fleet, response).splitlines()]
    delayed, cancelled = (f"{pct:.1f}" for pct in chances(response.risk)[1])
    assert ["Q", on(210), "2", "regen", delayed, "%", cancelled, "%"] in rows
    plain = copy.deepcopy(fleet)
    for kind in plain.catalysts:
        kind.uses = ""
    response = embedded.risk(plain, samples=10)
    assert "cancel" not in risk_text(plain, response) and not response.risk.HasField("any_delayed")
