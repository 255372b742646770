"""Advancing a fleet that has a tail."""

import pytest

from denox.v1 import fleet_pb2 as pb
from tests.oracle import tail_outages


@pytest.fixture
def tailed(fleet):
    """The tail has the listed outage of 2014-10-24, and then one assumed every 456 days."""
    fleet.settings.horizon_end, fleet.settings.lookahead_years = "2014-01-01", 5
    fleet.plants[0].outages[-1].work.add(action=pb.ACTION_CHANGE, layer=4, catalyst="regen")
    return fleet


def starts(outages):
    return [outage.start_date for outage in outages]


def test_past_outages_stay_without_work_so_that_the_same_ones_are_assumed(embedded, tailed):
    later = embedded.advance(tailed, "2013-06-01").fleet
    plant, old = later.plants[0], tailed.plants[0]
    assert tail_outages(later.settings, plant) == tail_outages(tailed.settings, old)
    assert [len(outage.work) for outage in plant.outages] == [0, 0, 0, 0, 1]


def test_open_work_in_the_tail_is_not_taken_as_ordered(embedded, tailed):
    tailed.catalysts[1].lead_days = 600
    assert not embedded.advance(tailed, "2013-06-01").fleet.plants[0].outages[-1].locked


@pytest.mark.parametrize("locked", [False, True])
def test_a_longer_horizon_warns_of_the_open_work_that_it_takes_over(embedded, tailed, locked):
    tailed.plants[0].outages[-1].locked = locked
    response = embedded.advance(tailed, "2011-01-01", horizon_end="2015-01-01")
    assert response.fleet.plants[0].outages[-1] == tailed.plants[0].outages[-1]
    assert any("change layer 4 to regen" in warning for warning in response.warnings) != locked


def test_a_longer_horizon_lists_the_assumed_outages_that_it_takes_over(embedded, tailed):
    before = starts(tail_outages(tailed.settings, tailed.plants[0]))
    response = embedded.advance(tailed, "2011-01-01", horizon_end="2017-01-01")
    plant = response.fleet.plants[0]
    assert starts(plant.outages[4:]) == before[:2] and before[1] in response.warnings[-1]
    assert plant.outages[-1].assumed
    assert starts(tail_outages(response.fleet.settings, plant))[:2] == before[2:]


def test_a_plant_that_retires_at_the_horizons_end_is_taken_out_and_one_in_the_tail_stays(
    embedded, tailed
):
    tailed.plants.append(tailed.plants[0])
    tailed.plants[0].retirement_date = "2014-06-01"
    tailed.plants[1].plant, tailed.plants[1].retirement_date = "old", "2014-01-01"
    later = embedded.advance(tailed, "2014-01-01", horizon_end="2015-01-01").fleet
    assert [plant.plant for plant in later.plants] == ["1"]


def test_a_changed_average_is_said_to_hold_over_the_tail_too(embedded, tailed):
    tailed.plants[0].setpoint = "high"
    response = embedded.advance(tailed, "2011-01-01")
    assert response.fleet.plants[0].min_avg_removal_pct < 75
    assert "over the tail too" in response.warnings[-1]
