"""The random fleets with stock do try what they are meant to, and brute force skips no plan."""

from collections import Counter
from itertools import product

import pytest

from denox.api.validate.requests import check_solve
from denox.v1.solve_pb2 import SolveRequest
from tests import oracle
from tests.oracle.stock_fleets import with_plenty


@pytest.mark.slow
def test_stock_mostly_binds_and_sometimes_leaves_no_plan():
    seen = Counter()
    for kind in oracle.STOCK_KINDS:
        fleet = oracle.stock_fleet_of_kind(kind, 0)
        check_solve(SolveRequest(fleet=fleet))
        best, free = oracle.best_plan(fleet), oracle.best_plan(with_plenty(fleet))
        seen["binds"] += bool(best) and (best.value, best.cost_usd) != (free.value, free.cost_usd)
        seen["no plan"] += bool(free) and not best
    assert seen["binds"] > len(oracle.STOCK_KINDS) / 2 and seen["no plan"]


@pytest.mark.parametrize("seed", oracle.seeds(3))
def test_brute_force_agrees_with_trying_every_pair_of_schedules(seed):
    fleet = oracle.random_stock_fleet(seed, ["shared", "same_day"], ["late"], plants=2, most=30)
    plans = product(oracle.full_schedules(fleet, 0), oracle.full_schedules(fleet, 1))
    by_cost = sorted(plans, key=lambda plan: plan[0].total_usd + plan[1].total_usd)
    allowed = next((plan for plan in by_cost if not oracle.fleet_violations(fleet, plan)), None)
    best = oracle.best_plan(fleet)
    assert (best and best.value) == (allowed and pytest.approx(sum(s.total_usd for s in allowed)))


def test_escalation_at_the_discount_rate_costs_what_no_discount_does():
    fleet = oracle.random_stock_fleet(0, maybe=(), bind=False)
    costs = []
    for fleet.settings.escalation_pct, fleet.settings.discount_rate_pct in [(0, 0), (9, 9), (9, 0)]:
        costs.append(oracle.score_plant(fleet, fleet.plants[0]).cost_usd)
    assert costs[0] == pytest.approx(costs[1]) and costs[2] > 1.05 * costs[0]
