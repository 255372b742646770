import pytest

from denox.v1 import fleet_pb2
from tests import oracle
from tests.optimizer.proofs import assert_optimal


@pytest.mark.parametrize("seed", range(2))
def test_the_three_plans_equal_brute_force_whatever_the_fleets_own_budget(client, seed):
    fleet = oracle.random_fleet(seed, objective=fleet_pb2.OBJECTIVE_MAX_RP)
    fleet.settings.budget_usd = 1
    assert_compared(client, fleet)


@pytest.mark.parametrize("seed", oracle.seeds(1))
def test_the_three_plans_keep_to_the_warehouses(embedded, seed):
    assert_compared(embedded, oracle.random_stock_fleet(seed, ["shared"], maybe=(), most=40))


def assert_compared(client, fleet):
    response = client.compare(fleet, gap=0)
    assert response.current_plan == client.evaluate(fleet).plan
    for solved, objective, budget_usd in (
        (response.most_removal, fleet_pb2.OBJECTIVE_MAX_REMOVAL, 1e18),
        (response.least_cost, fleet_pb2.OBJECTIVE_MIN_COST, 1e18),
        (
            response.most_removal_at_current_cost,
            fleet_pb2.OBJECTIVE_MAX_REMOVAL,
            response.current_plan.cost_usd,
        ),
    ):
        fleet.settings.objective, fleet.settings.budget_usd = objective, budget_usd
        assert_optimal(fleet, solved, oracle.best_plan(fleet))
