import pytest

from denox.api.validate.requests import check_solve
from denox.files import read_fleet
from denox.v1 import fleet_pb2 as pb
from denox.v1.solve_pb2 import SolveRequest
from tests import oracle


def two_plants():
    """A has the outages 0, 2 and 5 of the pool, and B has 1, 3 and 4."""
    fleet = pb.Fleet(settings=pb.Settings(horizon_start="2027-01-01", horizon_end="2031-01-01"))
    for months in (["2027-03", "2028-03", "2030-09"], ["2027-03", "2028-05", "2029-04"]):
        plant = fleet.plants.add()
        for month in months:
            plant.outages.add(start_date=f"{month}-01", end_date=f"{month}-11")
    return fleet


def test_a_timeline_is_a_plants_own_or_keeps_to_the_window_up_to_a_last_outage():
    fleet = two_plants()
    assert oracle.timelines(fleet, 0) == {(0, 2, 5), (0, 2, 4), (0, 3, 4)}
    assert oracle.timelines(fleet, 1) == {(1, 3, 4), (1, 2, 4)}
    assert list(oracle.assignments(fleet)) == [((0, 2, 5), (1, 3, 4))]


def test_a_locked_outage_stays_with_its_plant():
    fleet = two_plants()
    fleet.plants[0].outages[1].locked = True
    assert oracle.timelines(fleet, 0) == {(0, 2, 5), (0, 2, 4)}
    assert oracle.timelines(fleet, 1) == {(1, 3, 4)}


def test_the_default_limit_on_generation_is_that_of_the_current_plan(cases):
    fleet = read_fleet(cases / "three-plant", {"outage_rule": "pooled"})
    assert oracle.least_generation_mwh(fleet) == pytest.approx(45_331_624.32)


@pytest.mark.slow
def test_swapping_never_costs_and_often_pays_in_random_pooled_fleets():
    paid = 0
    for seed in range(12):
        fleet = oracle.random_pooled_fleet(seed, catalysts=1, draws=4)
        check_solve(SolveRequest(fleet=fleet))
        pooled = oracle.best_plan(fleet)
        fleet.settings.min_generation_mwh = oracle.least_generation_mwh(fleet)
        fleet.settings.outage_rule = pb.OUTAGE_RULE_OWN
        if own := oracle.best_plan(fleet):
            assert pooled.value <= own.value
            paid += pooled.value < own.value
    assert paid >= 4
