"""The simulator's samples, against plain evaluations of the fleets that they stand for."""

from collections import Counter

import grpc
import numpy as np
import pytest

from denox.api.convert.batches import write_schedules
from denox.api.convert.plants import read_plants
from denox.api.convert.samples import joined
from denox.model.planning.schedules import Schedule
from denox.optimizer.core.plans import columns_of, with_schedules
from denox.v1.plan_pb2 import LIMIT_LEAD_TIME
from denox.v1.schedule_pb2 import ScheduleBatch
from denox.v1.simulator_pb2 import RunSamplesRequest
from tests.optimizer.analyses.risk.scenarios import drawn, scenario_fleet, with_spreads
from tests.oracle import FEATURES, REAL_FEATURES, random_real_fleet, score_plant
from tests.oracle.fleets import seeds
from tests.oracle.period_fleets import random_period_fleet


def real_fleet(seed, bind):
    features = [feature for feature in (*REAL_FEATURES, *FEATURES) if feature != "tail"]
    return random_real_fleet(seed, [features[seed % 12]], features, bind=bind, most=20)


@pytest.mark.parametrize("make", [random_period_fleet, real_fleet])
@pytest.mark.parametrize("seed", seeds(12))
def test_a_sample_is_the_evaluation_of_its_perturbed_fleet(simulator, embedded, seed, make):
    fleet = with_spreads(make(seed, bind=False), 30, 20, 90)
    for catalyst in fleet.catalysts:  # an order is placed for the planned date
        catalyst.ClearField("lead_days")
    nominal = embedded.evaluate(fleet).plan
    fleet.settings.budget_usd = nominal.cost_usd
    fleet.settings.min_generation_mwh = 0.95 * nominal.generation_mwh
    fleet.settings.min_fleet_removal_pct = 0.999 * nominal.fleet_removal_pct
    scenarios = [scenario_fleet(fleet, sample) for sample in range(6)]
    plans = [embedded.evaluate(each).plan for each in scenarios]

    sampled = simulator.RunSamples(RunSamplesRequest(fleet=fleet, samples=len(scenarios)))

    assert sampled.cost_usd == pytest.approx([plan.cost_usd for plan in plans], rel=1e-7)
    by_oracle = sum(score_plant(scenarios[0], plant).cost_usd for plant in scenarios[0].plants)
    assert sampled.cost_usd[0] == pytest.approx(by_oracle, rel=1e-6)
    broken = [{(v.plant, v.limit, v.period) for v in plan.violations} for plan in plans]
    counted = {(b.plant, b.limit, b.period): b.samples for b in sampled.breaches if b.samples}
    assert counted == Counter(each for some in broken for each in some)
    assert sampled.any_limit == sum(map(bool, broken))
    owners = [{plant for plant, _, _ in some if plant} for some in broken]
    assert sampled.any_plant == sum(map(bool, owners))
    assert sampled.failures == [sum(p.plant in some for some in owners) for p in fleet.plants]


def test_a_sample_may_decay_many_times_faster_than_any_layer_is_planned_to(
    simulator, embedded, one_plant
):
    fleet = with_spreads(one_plant, 100, 0, 0)
    sampled = simulator.RunSamples(RunSamplesRequest(fleet=fleet, samples=60))
    costs = [embedded.evaluate(scenario_fleet(fleet, sample)).plan.cost_usd for sample in range(60)]
    assert sampled.cost_usd == pytest.approx(costs, rel=1e-7)


def test_the_reserve_has_no_more_than_24_hours_a_day(simulator, embedded, one_plant):
    """The floor is set where a plant that never stops just holds it."""
    plant = with_spreads(one_plant, 0, 50, 0).plants[0]
    one_plant.settings.reserve_days = 1500
    plant.operating_pct, plant.min_avg_removal_pct, plant.setpoint = 100, 0, "high"
    plant.min_removal_pct = score_plant(one_plant, plant).reserve_removal_pct - 1e-4
    assert plant.min_removal_pct < plant.max_removal_pct - 1
    assert not embedded.evaluate(one_plant).plan.violations
    assert simulator.RunSamples(RunSamplesRequest(fleet=one_plant, samples=100)).any_limit == 0


def test_a_late_outage_does_not_excuse_catalyst_that_is_planned_too_soon(embedded, one_plant):
    for catalyst in with_spreads(one_plant, 0, 0, 365).catalysts:
        catalyst.lead_days = 100
    limits = embedded.risk(one_plant, samples=50).risk.plants[0].limits
    assert [each.chance.pct for each in limits if each.limit == LIMIT_LEAD_TIME] == [100]


def test_draws_have_their_stated_distributions(one_plant):
    one_plant.plants[0].slots[0].decay_spread_pct = 40
    one_plant.plants[0].operating_spread_pct = 8
    decay, hours, delays = drawn(one_plant, 0, 40_000)
    assert np.log(decay).std(axis=0) == pytest.approx([0.4, 0.15, 0.15, 0.15], rel=0.02)
    assert np.median(decay, axis=0) == pytest.approx(1, abs=0.01)
    correlations = np.corrcoef([*np.log(decay).T, np.log(hours), delays[:, 0], delays[:, 1]])
    assert correlations[0, 1:] == pytest.approx([0.75] * 3 + [0] * 3, abs=0.02)
    assert correlations[-1, -2] == pytest.approx(0, abs=0.02)
    assert np.log(hours).std() == pytest.approx(0.08, rel=0.02)
    assert delays[:, 0].mean() == pytest.approx(14, rel=0.02)
    assert (delays[:, 0] == 0).mean() == pytest.approx(1 / 15, rel=0.06)


def test_late_outages_keep_their_order_and_begin_within_the_horizon(one_plant):
    with_spreads(one_plant, 0, 0, 365).plants[0].outages.add(
        start_date="2009-12-20", end_date="2010-01-10"
    )
    plant, delays = read_plants(one_plant)[0], drawn(one_plant, 0, 2000).delay_days
    starts = delays + [outage.first_day for outage in plant.outages]
    ends = delays + [outage.end_day for outage in plant.outages]
    assert plant.outages[0].under_way and not delays[:, 0].any() and delays.min() == 0
    assert (starts[:, 1:] - ends[:, :-1]).min() == 0
    assert starts.max() == plant.settings.horizon_days - 1


def test_the_widest_spreads_give_finite_costs(simulator, one_plant):
    asked = RunSamplesRequest(fleet=with_spreads(one_plant, 100, 50, 365), samples=5000)
    costs = np.asarray(simulator.RunSamples(asked).cost_usd)
    assert np.isfinite(costs).all() and costs.min() > 0


def test_ranges_of_any_size_add_up_to_the_same_bits(simulator, six_plants):
    def run(first, end):
        asked = RunSamplesRequest(fleet=six_plants, seed=5, first_sample=first, samples=end - first)
        return simulator.RunSamples(asked)

    assert joined([run(0, 1), run(1, 8), run(8, 777), run(777, 4200)]) == run(0, 4200)


def test_a_batch_fails_as_often_as_each_of_its_schedules_would_alone(
    simulator, embedded, one_plant
):
    own = columns_of(embedded.evaluate(one_plant).plan, one_plant)[0].schedule
    schedules = [own, Schedule(1, own.work), Schedule(1, own.work[:1]), Schedule(0, ())]
    alone = [
        simulator.RunSamples(RunSamplesRequest(fleet=with_schedules(one_plant, [s]), samples=1500))
        for s in schedules
    ]
    asked = RunSamplesRequest(fleet=one_plant, samples=1500, batches=[write_schedules(schedules)])
    failures = simulator.RunSamples(asked).failures
    assert failures == [each.any_plant for each in alone] and len(set(failures)) > 2


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({}, "samples"),
        ({"samples": 1, "batches": [ScheduleBatch()] * 2}, "batches"),
        ({"samples": 1, "batches": [ScheduleBatch(setpoints=[9], work_counts=[0])]}, "setpoints"),
        ({"samples": 10**6, "batches": [write_schedules([Schedule(0, ())] * 201)]}, "samples"),
    ],
)
def test_a_bad_request_for_samples_is_refused(simulator, one_plant, fields, named):
    with pytest.raises(grpc.RpcError) as refusal:
        simulator.RunSamples(RunSamplesRequest(fleet=one_plant, **fields))
    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert named in refusal.value.details()
