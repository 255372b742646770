"""Searches that go to the kernel together."""

import pytest

from denox.generator.pricing.search import Searches
from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads
from denox.v1.generator_pb2 import Branch, PlantSearch, Prices, SearchRequest
from tests import oracle


@pytest.mark.parametrize("seed", oracle.seeds(3))
def test_each_search_of_a_group_ends_as_it_does_alone(seed):
    fleet = oracle.random_period_fleet(seed, ["caps", "levels"], bind=False, plants=3, outages=5)
    searches = [
        PlantSearch(plant=plant, effort=effort, branches=branches, ceiling=ceiling)
        for plant in range(3)
        for effort in (0, 1)
        for branches in ([], [Branch(setpoint=0, taken=True)])
        for ceiling in (None, 0.0)
    ]
    request = SearchRequest(fleet=fleet, searches=searches, prices=Prices(cost_usd=1))
    alone = [Searches(request, Deadline()).search([asked])[0] for asked in searches]
    assert Searches(request, Deadline()).run(Threads(2)) == alone
    assert any(result.values for result in alone) and not all(result.values for result in alone)
