"""A plant that fails even alone is named without a full search of those that it is linked to."""

import pytest

from denox.files import read_fleet
from denox.optimizer.backends.backends import Backends
from denox.optimizer.what_if.links import part_of
from denox.optimizer.what_if.solves import VariantSolver
from denox.rpc.deadline import Deadline
from denox.v1 import solve_pb2
from tests import oracle


@pytest.fixture
def linked(cases):
    """Three plants under one budget, with no current work. The last cannot reach its min_rp."""
    fleet = read_fleet(cases / "three-plant")
    fleet.settings.budget_usd, fleet.catalysts[0].lead_days = 1e12, 1
    for plant in fleet.plants:
        for outage in plant.outages:
            outage.ClearField("work")
    fleet.plants[2].min_rp = 50
    return fleet


def test_only_the_plant_that_fails_is_searched_at_every_setpoint(embedded, linked, monkeypatch):
    search, in_full = Backends.search_columns, []

    def recorded(self, fleet, searches, *others, **named):
        in_full.append({fleet.plants[each.plant].plant for each in searches if not each.branches})
        return search(self, fleet, searches, *others, **named)

    monkeypatch.setattr(Backends, "search_columns", recorded)
    response, name = embedded.solve(linked), linked.plants[2].plant
    assert response.status == solve_pb2.STATUS_INFEASIBLE
    assert response.stop_reason == solve_pb2.STOP_REASON_FINISHED
    assert response.diagnosis.complete
    assert [obstacle.plant for obstacle in response.diagnosis.obstacles] == [name]
    assert set().union(*in_full[1:]) == {name}  # the first search is that of the probes


@pytest.mark.parametrize("seed", range(4))
def test_plants_alone_have_a_schedule_where_brute_force_finds_one(backend, seed):
    fleet = oracle.random_fleet(seed, plants=2, outages=2, slots=2)
    fleet.plants[1].min_rp = 50 * (seed % 2)
    found = VariantSolver(backend, Deadline()).search_alone(fleet, [0, 1])
    assert found == {at: bool(oracle.best_plan(part_of(fleet, [at]))) for at in (0, 1)}


def test_a_plant_that_can_afford_only_its_low_setpoint_has_a_schedule(backend, cases):
    fleet = read_fleet(cases / "two-outages")
    fleet.plants[0].max_cost_usd = oracle.best_plan(fleet).value * (1 + 1e-6)
    solver = VariantSolver(backend, Deadline())
    assert not solver.at_highest_setpoint(fleet, [0]).has_plan(fleet)
    assert solver.search_alone(fleet, [0]) == {0: True}
