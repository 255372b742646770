from collections import Counter
from datetime import date, timedelta

import grpc
import pytest

from denox.client import InvalidInputError
from denox.files import read_fleet
from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.flow_pb2 import EdgesRequest


def with_weekly_outages(fleet):
    del fleet.plants[0].outages[:]
    for week in range(60):
        start = date(2011, 1, 1) + timedelta(weeks=week)
        fleet.plants[0].outages.add(start_date=str(start), end_date=str(start + timedelta(1)))
    return fleet


def test_two_outages_give_twelve_edges_per_slot(services, cases):
    (edges,) = services.generator.Edges(
        EdgesRequest(fleet=read_fleet(cases / "two-outages"))
    ).plants
    assert Counter(edges.slots) == dict.fromkeys(range(4), 12)
    figure_4_1 = {(0, 1): 1, (0, 2): 1, (0, 3): 1, (1, 2): 3, (1, 3): 3, (2, 3): 3}
    assert Counter(zip(edges.tails[:12], edges.heads[:12], strict=True)) == figure_4_1


def test_the_generator_checks_the_fleet_and_its_size(services, cases):
    too_large = with_weekly_outages(read_fleet(cases / "one-plant"))
    for fleet, cause in [(fleet_pb2.Fleet(), "fleet"), (too_large, "22,204 edges")]:
        with pytest.raises(grpc.RpcError) as refusal:
            services.generator.Edges(EdgesRequest(fleet=fleet))
        assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
        assert cause in refusal.value.details()


@pytest.mark.parametrize("method", ["relaxed", "single-cut", "lifted-cut"])
def test_a_method_that_cannot_serve_a_fleet_names_one_that_can(embedded, cases, method):
    for fleet in [
        read_fleet(cases / "one-plant", {"objective": "max_removal"}),
        read_fleet(cases / "one-plant", {"outage_rule": "pooled"}),
        with_weekly_outages(read_fleet(cases / "one-plant")),
    ]:
        with pytest.raises(InvalidInputError, match=r"options\.method.*pricing"):
            embedded.solve(fleet, method=method)


@pytest.mark.parametrize("method", ["relaxed", "lifted-cut"])
@pytest.mark.parametrize("actions", [[fleet_pb2.ACTION_ADD], [fleet_pb2.ACTION_CHANGE] * 2])
def test_locked_work_that_cannot_be_done_leaves_no_plan(embedded, cases, method, actions):
    fleet = read_fleet(cases / "two-outages")
    filled = next(slot.layer for slot in fleet.plants[0].slots if slot.catalyst)
    outage = fleet.plants[0].outages[0]
    outage.ClearField("work")
    outage.locked = True
    for action in actions:
        outage.work.add(action=action, layer=filled, catalyst="new")
    assert embedded.solve(fleet, method=method).status == solve_pb2.STATUS_INFEASIBLE
