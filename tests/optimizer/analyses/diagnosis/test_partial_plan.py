"""The plans of the plants that nothing links to one without a plan."""

import copy

import pytest

from denox.v1 import fleet_pb2, solve_pb2
from tests import oracle

_YEAR = {"period": "2014", "start_date": "2014-01-01", "end_date": "2015-01-01"}


@pytest.fixture
def stations(fleet):
    """Plants A and B are at station North, and C and D at South. Each has a plan."""
    model = copy.deepcopy(fleet.plants.pop())
    for name in "ABCD":
        fleet.plants.append(model)
        fleet.plants[-1].plant, fleet.plants[-1].station = name, "North" if name < "C" else "South"
    return fleet


def planned(response):
    assert response.status == solve_pb2.STATUS_INFEASIBLE
    assert response.diagnosis.complete
    assert not response.HasField("plan")
    return "".join(plant.plant for plant in response.partial_plan.plants)


def test_the_other_plants_get_their_best_plan_with_its_details(embedded, stations):
    stations.plants[1].min_rp = 50
    reports = []
    response = embedded.solve(stations, trace=True, events=True, on_progress=reports.append)
    assert not any(report.HasField("best") for report in reports)  # they are of the whole fleet
    assert (planned(response), response.partial_status) == ("ACD", solve_pb2.STATUS_OPTIMAL)
    assert all(plant.trace.day and plant.events for plant in response.partial_plan.plants)
    del stations.plants[1:]
    assert response.partial_plan.cost_usd == pytest.approx(3 * oracle.best_plan(stations).value)


@pytest.mark.parametrize("fault", ["plant", "station"])
def test_a_station_with_a_limit_stands_or_falls_together(embedded, stations, fault):
    stations.plants[0].min_rp = 50 * (fault == "plant")
    stations.periods.add(**_YEAR, station="North", max_nox_tons=1e9 if fault == "plant" else 1)
    stations.periods.add(**_YEAR, station="South", max_avg_nox_lb_per_mmbtu=0.12)
    response = embedded.solve(stations)
    assert planned(response) == "CD"
    assert [period.station for period in response.partial_plan.periods] == ["South"]
    del stations.plants[:2], stations.periods[0]
    best = oracle.best_plan(stations).value
    assert response.partial_plan.cost_usd == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("link", ["budget", "cap", "pool"])
def test_plants_that_are_all_linked_get_no_partial_plan(embedded, stations, link):
    del stations.plants[2:]
    stations.plants[0].max_so2_conversion_pct = 0.01
    if link == "budget":
        stations.settings.budget_usd = 1e12
    elif link == "cap":
        stations.periods.add(**_YEAR, max_nox_tons=1e9)
    else:
        stations.settings.outage_rule = fleet_pb2.OUTAGE_RULE_POOLED
    response = embedded.solve(stations)
    assert (planned(response), response.partial_status) == ("", solve_pb2.STATUS_UNSPECIFIED)


@pytest.mark.parametrize("fault", ["plant", "stock"])
def test_the_plants_of_a_warehouse_stand_or_fall_together(embedded, stations, fault):
    stations.catalysts[0].uses, stations.plants[0].min_rp = "offer", 50 * (fault == "plant")
    for plant, module in zip(stations.plants, ["small", "large"] * 2, strict=True):
        plant.module = module
    stations.stock.add(module="small", item="offer", sets=2 if fault == "plant" else 1)
    stations.stock.add(module="large", item="offer", sets=2)
    response = embedded.solve(stations)
    assert planned(response) == "BD"
    assert not response.partial_plan.violations
