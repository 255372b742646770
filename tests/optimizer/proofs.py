"""What a solve's response must satisfy, held against brute force."""

import copy
import random

import pytest

from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.plan_pb2 import LIMIT_TAIL, Limit
from tests import oracle
from tests.oracle.periods import tail_end

OBJECTIVES = [
    fleet_pb2.OBJECTIVE_MIN_COST,
    fleet_pb2.OBJECTIVE_MAX_REMOVAL,
    fleet_pb2.OBJECTIVE_MAX_RP,
]
ACCURACY = 1e-7


def limited_fleet(seed, objective, limits, **shape):
    """A random fleet with this many fleet-wide limits, which pull against each other."""
    fleet = oracle.random_fleet(seed, objective=objective, **{"plants": 3, **shape})
    chosen = random.Random(seed).sample(sorted(oracle.FLEET_LIMITS), limits)
    return oracle.add_fleet_limits(fleet, chosen, seed)


def penalty_usd(fleet, plan):
    """Outages are told apart by their dates, so under a pool no two plants may share those."""
    changed = 0
    for plant, planned in zip(fleet.plants, plan.plants, strict=True):
        end = min(fleet.settings.horizon_end, plant.retirement_date or "9999")
        current, new = (
            {
                (outage.start_date, outage.end_date, piece.layer, piece.catalyst)
                for outage in some.outages
                for piece in outage.work
                if fleet.settings.horizon_start < outage.end_date and outage.start_date < end
            }
            for some in (plant, planned)
        )
        changed += len({piece[:2] for piece in current ^ new})
    return changed * fleet.settings.change_penalty_usd


def assert_true_claims(fleet, response, best):
    """Holds however early the solve stopped."""
    if response.status == solve_pb2.STATUS_INFEASIBLE:
        assert best is None
    if best and response.HasField("bound"):
        sign = 1 if best.figure == "cost_usd" else -1
        assert sign * (response.bound - best.value) <= ACCURACY * abs(best.value)
    if response.status in (solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_FEASIBLE):
        scores = []
        for plant, planned in zip(fleet.plants, response.plan.plants, strict=True):
            outages = [*planned.outages, *planned.tail.outages]
            rescored = oracle.with_outages(fleet.settings, plant, outages)
            rescored.setpoint, rescored.season_setpoint = planned.setpoint, planned.season_setpoint
            scores.append(oracle.score_plant(fleet, rescored))
        assert not any(score.violations for score in scores)
        assert not oracle.fleet_violations(fleet, scores)
        for name in ("cost_usd", "tail_usd"):
            true = sum(getattr(score, name) for score in scores)
            assert getattr(response.plan, name) == pytest.approx(true, ACCURACY)


def assert_optimal(fleet, response, best):
    """For a solve with a gap of 0."""
    assert_true_claims(fleet, response, best)
    assert response.stop_reason == solve_pb2.STOP_REASON_FINISHED
    if best is None:
        assert response.status == solve_pb2.STATUS_INFEASIBLE
        return
    cost = response.plan.cost_usd + response.plan.tail_usd + penalty_usd(fleet, response.plan)
    value = cost if best.figure == "cost_usd" else getattr(response.plan, best.figure)
    assert response.status == solve_pb2.STATUS_OPTIMAL
    assert value == pytest.approx(best.value, ACCURACY)
    assert response.gap <= 1e-9
    assert cost <= best.cheapest_as_good_as(value, 1e-12) * (1 + ACCURACY)


def assert_continued(fleet, plan):
    best = oracle.best_continuation(fleet)
    named = {(v.plant, Limit.Name(v.limit)[6:]) for v in plan.violations if v.limit != LIMIT_TAIL}
    assert {v.plant for v in plan.violations if v.limit == LIMIT_TAIL} == best.stuck
    assert not plan.tail.unproven
    assert plan.HasField("tail_usd") == plan.tail.HasField("bound_usd") == (not best.stuck)
    if best.stuck:
        fleet = copy.deepcopy(fleet)
        fleet.settings.lookahead_years = fleet.settings.reserve_days = 0
        scores = [oracle.score_plant(fleet, plant) for plant in fleet.plants]
    else:
        scores = best.scores
        assert plan.tail_usd == pytest.approx(best.tail_usd, rel=1e-6, abs=1e-3)
        assert plan.tail.bound_usd <= best.tail_usd * (1 + 1e-6) + 1e-3
        assert plan.tail.end_date == tail_end(fleet.settings)
    assert plan.cost_usd == pytest.approx(sum(score.cost_usd for score in scores), rel=1e-6)
    broken = {("", limit) for limit in oracle.fleet_violations(fleet, scores)}
    for plant, score in zip(fleet.plants, scores, strict=True):
        broken |= {(plant.plant, limit) for limit in score.violations}
    assert named == broken
