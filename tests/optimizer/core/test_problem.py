from denox.model.limits import FLEET_LIMITS
from denox.optimizer.core import problem
from denox.optimizer.core.problem import FleetProblem
from denox.v1 import plan_pb2
from tests import oracle


def test_a_fleet_limit_gets_its_row_from_the_table(monkeypatch):
    fleet = oracle.random_fleet(0)
    fleet.settings.budget_usd = 7
    other = FLEET_LIMITS[0]._replace(row=lambda usd: ({"cost_usd": 2, "avg_rp": -3}, 10 * usd))
    monkeypatch.setattr(problem, "FLEET_LIMITS", (other,))
    built = FleetProblem.of(fleet)
    assert built.rows.tolist() == [[2, 0, 0, 3, 0, 0]]  # a column holds avg_rp negated
    assert (built.limits.tolist(), built.kinds) == ([70], (plan_pb2.LIMIT_FLEET_BUDGET,))


def test_a_minimum_of_0_adds_no_row_but_a_budget_of_0_does():
    fleet = oracle.random_fleet(0)
    fleet.settings.min_generation_mwh = fleet.settings.min_fleet_removal_pct = 0
    assert not FleetProblem.of(fleet).is_coupled
    fleet.settings.budget_usd = 0
    assert FleetProblem.of(fleet).kinds == (plan_pb2.LIMIT_FLEET_BUDGET,)
