"""What a diagnosis advises before it relaxes a limit, held against brute force."""

import copy
from datetime import date, timedelta

import pytest

from denox.optimizer.analyses import diagnosis as procedure
from denox.v1 import fleet_pb2
from tests import oracle
from tests.optimizer.analyses.diagnosis.changes import has_plan, remedied


def advice(client, fleet):
    """The first obstacle, whose remedies all work and come before the change to its limit."""
    diagnosis = client.solve(fleet).diagnosis
    obstacles = list(diagnosis.obstacles)
    first = obstacles[0]
    assert diagnosis.remedies_complete
    before, _, last = first.message.partition("Failing that, ")
    assert first.field in last
    for remedy in first.remedies:
        assert remedy.message in before
        assert has_plan(client, remedied(fleet, obstacles, first, remedy))
    return first


def works(fleet, obstacle, remedy):
    return bool(oracle.best_plan(remedied(fleet, [obstacle], obstacle, remedy)))


def test_an_outage_is_advised_on_the_last_day_that_works(embedded, fleet):
    del fleet.plants[0].outages[1]
    floor = advice(embedded, fleet)
    moved, added = floor.remedies[:2]
    assert moved.message == f"bring its outage of 2014-06-07 forward to {floor.date}"
    assert added.message == f"add an outage of 10 days by {floor.date}"
    assert works(fleet, floor, added)
    added.changes[0].outage.start_date = str(date.fromisoformat(floor.date) + timedelta(1))
    assert not works(fleet, floor, added)


def test_a_slip_limit_is_advised_last_and_little_higher_than_it_must_be(embedded, fleet):
    plant = fleet.plants[0]
    plant.outages[1].start_date, plant.outages[1].end_date = "2013-03-01", "2013-03-11"
    floor = advice(embedded, fleet)
    (slip,) = floor.remedies[-1].changes
    assert slip.field == "max_slip_ppm"
    slip.value -= 0.07 * (slip.value - plant.max_slip_ppm)
    assert not works(fleet, floor, floor.remedies[-1])


def test_a_floor_above_the_aim_is_kept_by_aiming_higher(embedded, fleet):
    fleet.plants[0].max_removal_pct = 60
    (aim,) = advice(embedded, fleet).remedies
    assert aim.message == "raise max_removal_pct to 70"


@pytest.mark.parametrize("owner", ["plant", "floor of a period", "rate of a station"])
def test_a_lock_is_advised_first_whoever_holds_the_limit(embedded, fleet, owner):
    plant = fleet.plants[0]
    other = copy.deepcopy(plant)
    plant.outages[1].locked, plant.station, other.plant = True, "North", "4"
    year = {"period": "2013", "start_date": "2013-06-01", "end_date": "2014-01-01"}
    if owner == "floor of a period":
        fleet.periods.add(**year, min_removal_pct=70)
    elif owner == "rate of a station":
        fleet.periods.add(**year, station="North", max_avg_nox_lb_per_mmbtu=0.15)
    plant.min_removal_pct *= owner == "plant"
    fleet.plants.append(other)
    words = (
        "its outage of 2012-10-01" if owner == "plant" else "the outage of 2012-10-01 at plant 3"
    )
    assert advice(embedded, fleet).remedies[0].message == f"unlock {words}"


def test_more_layers_in_an_outage_are_advised(embedded, fleet):
    period = {"period": "strict", "start_date": "2012-11-01", "end_date": "2014-06-01"}
    fleet.plants[0].periods.add(**period, min_removal_pct=84, wear_pct=200)
    assert advice(embedded, fleet).remedies[0].message == "raise max_layers_per_outage to 2"


def test_the_change_rule_is_advised_when_the_oldest_layer_is_not_the_one_to_change(embedded, fleet):
    plant, fleet.settings.change_rule = fleet.plants[0], fleet_pb2.CHANGE_RULE_OLDEST
    for slot in plant.slots:  # the rule adds to slot 2 and changes slot 4, which hold little
        slot.volume_m3 = {1: 500, 2: 1, 3: 500, 4: 1}[slot.layer]
    messages = [remedy.message for remedy in advice(embedded, fleet).remedies]
    assert "set change_rule to any" in messages


def test_changes_that_help_only_together_are_advised_together(embedded, fleet):
    fleet.plants[0].outages[1].locked, fleet.plants[0].max_removal_pct = True, 60
    (both,) = advice(embedded, fleet).remedies
    assert both.message == "unlock its outage of 2012-10-01, and raise max_removal_pct to 70"


def test_an_outage_in_the_tail_is_advised_with_the_assumed_ones_before_it(embedded, fleet):
    plant, fleet.settings.lookahead_years = fleet.plants[0], 3
    plant.periods.add(period="coal", start_date="2016-03-01", end_date="2030-01-01", wear_pct=400)
    (assumed, *_) = oracle.tail_outages(fleet.settings, plant)
    messages = [remedy.message for remedy in advice(embedded, fleet).remedies]
    assert any(f"list its assumed outage of {assumed.start_date}, and add" in m for m in messages)


def test_a_search_for_remedies_that_runs_out_of_time_says_so(embedded, fleet, monkeypatch):
    fleet.plants[0].outages[1].locked = True
    monkeypatch.setattr(procedure, "REMEDY_SECONDS", 0)
    diagnosis = embedded.solve(fleet).diagnosis
    assert (diagnosis.complete, diagnosis.remedies_complete) == (True, False)
    assert "The search for remedies is unfinished" in diagnosis.message
    assert "To keep this limit, unlock its outage of 2012-10-01." in diagnosis.obstacles[0].message


def test_two_limits_that_one_remedy_keeps_are_not_said_to_need_two_changes(embedded, fleet):
    plant = fleet.plants[0]
    plant.min_rp = 0.99 * embedded.solve(fleet).plan.plants[0].lowest_rp
    plant.outages[1].locked = True
    diagnosis = embedded.solve(fleet).diagnosis
    assert len(diagnosis.obstacles) == 2 and diagnosis.obstacles[0].remedies
    assert diagnosis.message.startswith("Without the remedies, 2 changes are needed")
