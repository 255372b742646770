"""The changes that a diagnosis proposes, held against brute force."""

import copy
import random

import pytest

from denox.files import read_fleet
from denox.optimizer.analyses import diagnosis as procedure
from denox.report import report_text
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from tests import oracle
from tests.optimizer.analyses.diagnosis.changes import smallest_changes


def infeasible_fleet(seed, draw=oracle.random_fleet):
    rng, fleet = random.Random(seed), draw(seed, plants=2, slots=2, most=100)
    for plant in fleet.plants:
        if rng.random() < 0.4:
            plant.min_removal_pct = plant.max_removal_pct * rng.uniform(0.9, 1.01)
        if rng.random() < 0.4:
            plant.min_avg_removal_pct = plant.max_removal_pct
        if rng.random() < 0.3:
            plant.max_cost_usd = 1e5
    if seed % 2:
        fleet.settings.min_generation_mwh = 1e9
    if seed % 3 == 0:
        fleet.settings.min_fleet_removal_pct = 99
    if seed % 4 != 1:
        fleet.settings.budget_usd = 1e5
    return fleet


def _finding(obstacle):
    """All but the advice, which a stop may cut short."""
    bare = copy.deepcopy(obstacle)
    bare.ClearField("message")
    bare.ClearField("remedies")
    return bare.SerializeToString()


def test_a_late_outage_is_named_with_its_plant_floor_and_date(client, cases):
    floor = smallest_changes(client, read_fleet(cases / "late-outage"))[0]
    assert (floor.plant, floor.limit, floor.required) == ("3", plan_pb2.LIMIT_FLOOR, 70)
    assert (floor.date, floor.lowest_date, round(floor.best)) == ("2013-01-12", "2014-06-07", 42)
    assert floor.message.startswith("Plant 3 falls below its floor of 70 % on 2013-01-12")


@pytest.mark.parametrize("seed", range(12))
def test_the_changes_give_a_plan_and_smaller_ones_do_not(embedded, seed):
    smallest_changes(embedded, infeasible_fleet(seed))


def test_a_reserve_that_cannot_be_held_is_told_from_the_floor(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    fleet.plants[0].min_removal_pct, fleet.plants[0].min_avg_removal_pct = 40, 50
    fleet.settings.reserve_days = 3653
    (obstacle,) = smallest_changes(embedded, fleet)
    assert (obstacle.limit, obstacle.date) == (plan_pb2.LIMIT_RESERVE, "2025-01-01")


def test_of_two_locks_that_add_to_one_slot_the_later_is_named(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    first, second = fleet.plants[0].outages
    second.work.extend(first.work)
    first.locked = second.locked = True
    obstacle = smallest_changes(embedded, fleet)[0]
    assert (obstacle.limit, obstacle.unlock) == (plan_pb2.LIMIT_SLOT, ["2014-11-15"])


def test_a_lock_that_keeps_a_plant_from_its_floor_is_named(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    plant = fleet.plants[0]
    plant.outages.add(start_date="2012-10-01", end_date="2012-10-11", locked=True)
    assert smallest_changes(embedded, fleet)[-1].unlock_instead == ["2012-10-01"]
    plant.outages[-1].locked = False
    assert oracle.best_plan(fleet)
    assert not embedded.solve(fleet).HasField("diagnosis")


def test_a_diagnosis_that_is_stopped_lists_only_what_the_whole_one_does(embedded, monkeypatch):
    fleet, diagnose = infeasible_fleet(3), procedure.diagnose
    whole = embedded.solve(fleet).diagnosis
    for checks in (0, 3, 20, 60):
        left = iter(range(checks))
        stop = Deadline(cancelled=lambda left=left: next(left, None) is None)
        monkeypatch.setattr(procedure, "diagnose", lambda *given, s=stop: diagnose(*given[:3], s))
        response = embedded.solve(fleet)
        assert response.status == solve_pb2.STATUS_INFEASIBLE
        assert {*map(_finding, response.diagnosis.obstacles)} <= {*map(_finding, whole.obstacles)}
        assert response.diagnosis == whole or "unfinished" in response.diagnosis.message
        assert checks or not response.diagnosis.complete


@pytest.mark.parametrize("seed", range(3))
def test_pooled_changes_give_a_plan_and_smaller_ones_do_not(embedded, seed):
    smallest_changes(embedded, infeasible_fleet(seed, oracle.random_pooled_fleet))


def test_of_two_plants_that_need_one_outage_the_second_is_relaxed(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    fleet.settings.outage_rule, fleet.settings.min_generation_mwh = fleet_pb2.OUTAGE_RULE_POOLED, 0
    fleet.settings.max_layers_per_outage, fleet.settings.window_max_days = 1, 2000
    del fleet.catalysts[1:]
    model = copy.deepcopy(fleet.plants.pop())
    model.min_removal_pct, model.min_avg_removal_pct = 60, 0
    calendars = {"A": ["2010-02"], "B": ["2010-03"], "spare": ["2010-04", "2012-06"]}
    for name, months in calendars.items():
        plant = fleet.plants.add()
        plant.CopyFrom(model)
        plant.plant = name
        del plant.outages[:]
        for slot in plant.slots:
            slot.catalyst = slot.catalyst and fleet.catalysts[0].catalyst
        for month in [*months, "2014-11"]:
            plant.outages.add(start_date=f"{month}-01", end_date=f"{month}-20")
        plant.outages[0].locked = True
    fleet.plants[2].min_removal_pct = 0
    (obstacle,) = smallest_changes(embedded, fleet)
    assert (obstacle.plant, obstacle.limit) == ("B", plan_pb2.LIMIT_FLOOR)
    assert "outages that the other plants can spare" in obstacle.message


def test_every_infeasible_plant_is_named_in_the_order_of_the_fleet(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    model = copy.deepcopy(fleet.plants.pop())
    for number in range(9):
        fleet.plants.append(model)
        fleet.plants[-1].plant = str(number)
        if number % 3:
            fleet.plants[-1].min_removal_pct = fleet.plants[-1].min_avg_removal_pct = 40
    diagnosis = embedded.solve(fleet).diagnosis
    floors = [o.plant for o in diagnosis.obstacles if o.limit == plan_pb2.LIMIT_FLOOR]
    assert diagnosis.complete
    assert floors == [str(number) for number in range(0, 9, 3)]


def test_the_report_gives_the_obstacles_and_keeps_a_name_as_text(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    fleet.plants[0].plant = "3\u202e"
    text = report_text(fleet, embedded.solve(fleet))
    assert "Plant 3\\u202e falls below its floor of 70 % on 2013-01-12" in text
