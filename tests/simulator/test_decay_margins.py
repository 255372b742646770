"""How much faster a plant's catalyst could decay, against hand calculations and the oracle."""

import copy
import math

import pytest

from denox.v1 import plan_pb2
from tests import oracle
from tests.oracle.scoring import reactor_of
from tests.simulator.simulating import real_fleet, simulated
from tests.simulator.two_layers import day_of, rp_on, two_layer_fleet


@pytest.fixture
def fleet(cases):
    return two_layer_fleet(cases)


def margin_of(fleet):
    scored = simulated(fleet).plants[0]
    has_one = scored.HasField("decay_margin_pct")
    return (scored.decay_margin_pct, scored.decay_margin_limit) if has_one else None


def rounded_down(factor):
    return math.floor(10_000 * (factor - 1)) / 100


def faster(plant, pct):
    changed = copy.deepcopy(plant)
    for slot in changed.slots:
        slot.decay_hours /= 1 + pct / 100
    return changed


def test_the_margin_of_a_floor_is_the_ratio_of_the_days(client, fleet):
    fleet.plants[0].min_removal_pct = 30
    (scored,) = client.evaluate(fleet).plan.plants
    assert scored.decay_margin_pct == rounded_down(day_of(0.3) / 1826)
    assert scored.decay_margin_limit == plan_pb2.LIMIT_FLOOR


def test_the_layers_at_the_start_have_decayed_faster_too(fleet):
    fleet.plants[0].min_rp = rp_on(3000)
    for slot in fleet.plants[0].slots:
        slot.installed = "2009-01-01"
    assert margin_of(fleet) == (rounded_down(3000 / (365 + 1826)), plan_pb2.LIMIT_MIN_RP)


@pytest.mark.parametrize(("day", "has_one"), [(1825, False), (18_200, True), (18_300, False)])
def test_there_is_no_margin_for_a_broken_limit_or_beyond_ten_times(fleet, day, has_one):
    fleet.plants[0].min_rp = rp_on(day)
    assert bool(margin_of(fleet)) == has_one


def test_a_tail_counts_until_its_first_outage_and_its_average_does_not(fleet):
    plant, settings = fleet.plants[0], fleet.settings
    settings.horizon_end, settings.lookahead_years, settings.reserve_days = "2010-02-01", 2, 30
    plant.min_rp, plant.min_avg_removal_pct = rp_on(1000), 79.99
    plant.outages.add(start_date="2011-01-01", end_date="2011-01-11")
    assert margin_of(fleet) == (rounded_down(1000 / 365), plan_pb2.LIMIT_MIN_RP)
    plant.min_rp = rp_on(3000)  # by then removal has sagged for most of the tail
    assert margin_of(fleet) == (rounded_down(3000 / 365), plan_pb2.LIMIT_MIN_RP)
    del plant.outages[:]
    assert margin_of(fleet) == (rounded_down(3000 / (761 + 30)), plan_pb2.LIMIT_MIN_RP)


def test_a_budget_that_would_hold_again_at_faster_decay_is_not_stepped_over(fleet):
    """Slip costs more ammonia at first, and then less removal costs less."""
    plant, fleet.settings.horizon_end = fleet.plants[0], "2011-01-01"
    costs = {
        pct: oracle.score_plant(fleet, faster(plant, pct)).cost_usd for pct in range(0, 500, 10)
    }
    peak = max(costs, key=costs.get)
    plant.max_cost_usd = costs[peak - 10]
    assert costs[0] < plant.max_cost_usd > costs[peak + 20]
    pct, limit = margin_of(fleet)
    assert (pct, limit) == (pytest.approx(peak - 10, abs=0.011), plan_pb2.LIMIT_PLANT_BUDGET)


def broken_while_committed(fleet, plant):
    """The oracle's names of the limits that count, without those of the plant's periods."""
    reactor = reactor_of(fleet, plant)
    later = [stop.start for stop in reactor.stops if stop.start >= reactor.days]
    if later:
        plant = copy.deepcopy(plant)
        plant.retirement_date = reactor.outages[reactor.stops[-len(later)].listed].start_date
    score = oracle.score_plant(fleet, plant)
    needed = reactor.permit.average_pct_at(
        score.horizon.inlet_tons / reactor.tons_per_hour / score.horizon.flow_hours
    )
    is_short = score.avg_removal_pct < (needed or 0) * (1 - 1e-9)
    return score.violations - (set() if is_short else {"AVERAGE"})


@pytest.mark.parametrize("seed", oracle.seeds(12))
@pytest.mark.parametrize("has_tail", [False, True])
def test_nothing_breaks_at_the_margin_and_its_limit_breaks_just_above(seed, has_tail):
    fleet = real_fleet(seed, "tail")
    if not has_tail:
        fleet.settings.lookahead_years = 0
    for period in (period for plant in fleet.plants for period in plant.periods if has_tail):
        for field in ("max_nox_tons", "max_avg_nox_lb_per_mmbtu"):
            period.ClearField(field)
    plan = simulated(fleet)
    for plant, scored in zip(fleet.plants, plan.plants, strict=True):
        pct = scored.decay_margin_pct
        if oracle.score_plant(fleet, plant).violations:
            assert not scored.HasField("decay_margin_pct")
        elif not scored.HasField("decay_margin_pct"):
            assert not broken_while_committed(fleet, faster(plant, 900))
        else:
            assert not broken_while_committed(fleet, faster(plant, pct))
            name = plan_pb2.Limit.Name(scored.decay_margin_limit).removeprefix("LIMIT_")
            assert name in broken_while_committed(fleet, faster(plant, pct + 0.0101))
