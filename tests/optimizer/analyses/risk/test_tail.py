"""Risk and confidence count only what today's decisions commit a plant to."""

import copy
import math
from statistics import NormalDist

import pytest

from denox.files import apply_plan, read_fleet
from denox.report.text.risk import risk_text
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from denox.v1.simulator_pb2 import RunSamplesRequest
from tests import oracle
from tests.optimizer.analyses.risk.scenarios import drawn, scenario_fleet, with_spreads
from tests.optimizer.analyses.risk.test_confidence import safe_schedules
from tests.optimizer.proofs import assert_true_claims

OF_ONE_PLANT = (
    *("design", "min_rp", "loads", "rolling", "wear", "so2", "pressure_drop", "hg"),
    *("quotes", "no_average", "floors", "levels", "hours", "retirement"),
)
DECAY_HOURS = 40_000


@pytest.fixture
def one_layer(cases):
    """A fresh layer with an RP of 4 runs all day from 2027. It cannot be changed before 2030."""
    fleet = with_spreads(read_fleet(cases / "real-tail"), 0, 0, 0)
    del fleet.plants[1:]
    plant = fleet.plants[0]
    del plant.slots[:], plant.outages[:]
    plant.flue_gas_nm3_per_h, plant.operating_pct = 1e6, 100
    plant.min_removal_pct = plant.min_avg_removal_pct = 0
    layer = {"volume_m3": 250, "area_m2_per_m3": 400, "k0_m_per_h": 40, "decay_hours": DECAY_HOURS}
    plant.slots.add(layer=1, catalyst="new", age_hours=0, **layer)
    plant.outages.add(start_date="2030-01-01", end_date="2030-02-01")
    return fleet


def rp_after(days):
    return 4 * math.exp(-24 * days / DECAY_HOURS)


def test_a_minimum_rp_counts_until_the_first_outage_in_the_tail(embedded, one_layer):
    """It is what the layer has on that day if it decays faster by one standard deviation."""
    one_layer.plants[0].min_rp = rp_after(1096 * math.exp(0.15))
    response = embedded.risk(with_spreads(one_layer, 15, 0, 0), samples=20_000)
    (plant,) = response.risk.plants
    assert [each.limit for each in plant.limits] == [plan_pb2.LIMIT_MIN_RP]
    assert plant.any_limit.pct == pytest.approx(100 * NormalDist().cdf(-1), abs=0.8)
    assert plant.counted_until == "2030-01-01"
    assert response.plan == embedded.evaluate(one_layer).plan and response.plan.tail_usd
    assert response.risk.cost_p50.usd == pytest.approx(response.plan.cost_usd, 0.01)
    text = risk_text(one_layer, response)
    assert "2030-01-01" in text and "minimum RP" in text and "can act again" in text


def test_the_first_outage_in_the_tail_may_be_late(embedded, one_layer):
    """A geometric delay with a mean of 14 days is 10 days or more with the chance (14/15)^10."""
    one_layer.plants[0].min_rp = rp_after(1096 + 9.5)
    risk = embedded.risk(with_spreads(one_layer, 0, 0, 14), samples=20_000).risk
    assert risk.any_limit.pct == pytest.approx(100 * (14 / 15) ** 10, abs=1)


@pytest.mark.parametrize(("days", "pct"), [(1461 + 119, 100), (1461 + 121, 0)])
def test_with_no_outage_in_the_tail_its_reserve_counts_too(embedded, one_layer, days, pct):
    del one_layer.plants[0].outages[:]
    one_layer.plants[0].min_rp = rp_after(days)
    response = embedded.risk(one_layer, samples=10)
    assert (response.risk.any_limit.pct, response.risk.plants[0].counted_until) == (
        pct,
        "2031-01-01",
    )
    assert ("cannot keep to its limits in the tail" in risk_text(one_layer, response)) == bool(pct)


def test_a_late_outage_of_the_horizon_stays_in_it(one_layer):
    one_layer.plants[0].outages.add(start_date="2028-12-20", end_date="2028-12-25")
    delays = drawn(with_spreads(one_layer, 0, 0, 60), 0, 500).delay_days
    assert delays[:, 0].max() == 11 < delays[:, 1].max()


def test_a_shared_period_counts_if_it_starts_in_the_horizon(embedded, one_layer):
    one_layer.plants[0].heat_rate_btu_per_kwh = 10_000
    limits = {"max_nox_tons": 1, "max_avg_nox_lb_per_mmbtu": 0.001}
    for name, start, end in [
        ("over in time", "2028-07-01", "2029-07-01"),
        ("still open", "2028-07-01", "2030-07-01"),
        ("later", "2029-01-01", "2029-07-01"),
    ]:
        one_layer.periods.add(period=name, start_date=start, end_date=end, **limits)
    counted = embedded.risk(one_layer, samples=10).risk.fleet_limits
    assert {(each.period, each.limit, each.chance.pct) for each in counted} == {
        ("over in time", plan_pb2.LIMIT_PERIOD_EMISSIONS, 100),
        ("over in time", plan_pb2.LIMIT_PERIOD_RATE, 100),
        ("still open", plan_pb2.LIMIT_PERIOD_EMISSIONS, 100),
    }


def tail_fleet(seed):
    fleet = oracle.random_real_fleet(seed, ["tail"], OF_ONE_PLANT, plants=1, unmet=0)
    fleet.settings.objective = fleet_pb2.OBJECTIVE_MIN_COST
    return fleet


def committed(scenario):
    """The oracle's cost of the horizon, and the limits broken before the plant can act again."""
    horizon, ahead = copy.deepcopy(scenario), copy.deepcopy(scenario)
    plant, settings = ahead.plants[0], ahead.settings
    if (plant.retirement_date or "9999") > settings.horizon_end:
        horizon.settings.lookahead_years = horizon.settings.reserve_days = 0
    for outage in oracle.tail_outages(settings, plant)[:1]:
        plant.retirement_date = outage.start_date
    first, second = (oracle.score_plant(fleet, fleet.plants[0]) for fleet in (horizon, ahead))
    return first.cost_usd, {*first.violations, *({*second.violations} - {"AVERAGE"})}


@pytest.mark.parametrize("seed", oracle.seeds(6))
def test_a_sample_breaks_what_the_oracle_finds_before_the_plant_can_act(simulator, seed):
    fleet = with_spreads(tail_fleet(seed), 30, 20, 90)
    for sample in range(4):
        cost_usd, broken = committed(scenario_fleet(fleet, sample))
        found = simulator.RunSamples(RunSamplesRequest(fleet=fleet, first_sample=sample, samples=1))
        assert found.cost_usd == pytest.approx([cost_usd], rel=1e-6)
        names = {plan_pb2.Limit.Name(each.limit) for each in found.breaches}
        assert {name.removeprefix("LIMIT_") for name in names} == broken


@pytest.mark.parametrize("seed", oracle.seeds(3))
def test_the_safe_plan_is_near_the_cheapest_with_its_tail(simulator, embedded, seed):
    fleet = with_spreads(tail_fleet(seed), 8, 2, 7)
    best = next(safe_schedules(simulator, fleet, 0), None)
    response = embedded.solve(fleet, confidence_pct=90)
    assert_true_claims(fleet, response, oracle.best_plan(fleet))
    assert response.HasField("plan") == bool(best)
    if best:
        total_usd = response.plan.cost_usd + response.plan.tail_usd
        assert total_usd == pytest.approx(best.total_usd, rel=0.005)


def test_safety_is_priced_and_bounded_with_the_tail(embedded, cases):
    fleet = read_fleet(cases / "real-tail")
    del fleet.plants[1:]
    response = embedded.solve(fleet, confidence_pct=90)
    safe, plain = (p.cost_usd + p.tail_usd for p in (response.plan, response.confidence.plain_plan))
    assert response.status == solve_pb2.STATUS_FEASIBLE and response.plan.tail_usd
    assert response.confidence.safety_cost_usd == safe - plain > 0
    assert response.gap == pytest.approx(1 - response.bound / safe) and response.bound <= plain
    again = embedded.risk(apply_plan(fleet, response.plan), samples=5000, seed=7)
    assert again.risk.any_plant.low_pct < 10 and not again.plan.violations


def test_a_tail_that_only_just_holds_does_not_stand_in_the_way_of_safety(embedded, one_layer):
    """After its outage in 2030 even a new layer ends the reserve with nothing to spare."""
    plant = with_spreads(one_layer, 15, 0, 0).plants[0]
    plant.outages.add(start_date="2028-10-01", end_date="2028-11-01")
    plant.outages.add(start_date="2035-01-01", end_date="2035-02-01")
    one_layer.settings.reserve_days = 1070 - 334  # the new layer's run lasts 1,070 days in all
    plant.min_rp = rp_after(1071)  # the first layer would have run 1,065 days by that outage
    response = embedded.solve(one_layer, confidence_pct=90)
    (safe,), (plain,) = response.plan.plants, response.confidence.plain_plan.plants
    assert [bool(each.outages[0].work) for each in (plain, safe)] == [False, True]
    assert [work.catalyst for work in safe.tail.outages[0].work] == ["new"]
