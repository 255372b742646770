from collections import Counter

import grpc
import pytest

from denox.api.convert.batches import read_schedules
from denox.files import read_fleet
from denox.generator.enumeration import enumerate_schedules, sequences, stream
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2 as pb
from denox.v1.enumeration_pb2 import EnumerateRequest
from tests import oracle
from tests.oracle.mixtures import kinds_and_seeds, limited_fleet_of_kind
from tests.oracle.periods import PERIOD_LIMITS
from tests.oracle.scoring import MOMENT_LIMITS

# The limits that the stream leaves to the simulator.
UNCHECKED = {"AVERAGE", "PLANT_BUDGET", "PERIOD_RATE", *PERIOD_LIMITS.values(), *MOMENT_LIMITS}


def responses(fleet, **asked):
    return list(enumerate_schedules(EnumerateRequest(fleet=fleet, **asked), Deadline()))


def listed(answers, plant):
    return [
        (
            schedule.setpoint,
            tuple(action[:3] for action in schedule.work),
            (*each.timeline.outages,),
        )
        for each in answers
        if each.plant == plant
        for schedule in read_schedules(each.schedules)
    ]


def without_averages_or_budgets(fleet):
    """Those two are the simulator's to check."""
    for plant in fleet.plants:
        plant.ClearField("max_cost_usd")
        if fleet.settings.policy == pb.POLICY_FIXED_SLIP:
            plant.min_avg_removal_pct = 0
        else:
            plant.min_avg_removal_pct = plant.min_removal_pct
    return fleet


def test_three_outages_give_seven_patterns_of_work_and_342_sequences(cases):
    """Figure 3.3: add or change, with three catalysts. No sequence overfills this reactor."""
    fleet = read_fleet(cases / "one-plant", {"change_rule": "oldest"})
    plant = fleet.plants[0]
    del plant.outages[3:]
    plant.min_removal_pct = 0
    plant.slots.sort(key=lambda slot: -slot.layer)
    for slot in plant.slots[1:]:
        for field in ("catalyst", "installed", "age_hours"):
            slot.ClearField(field)
    low = [work for setpoint, work, _ in listed(responses(fleet), 0) if setpoint == 0]
    patterns = Counter(tuple(outage for outage, _, _ in work) for work in set(low))
    assert patterns.pop(()) == 1
    assert patterns == {
        (0,): 6,
        (1,): 6,
        (2,): 6,
        (0, 1): 36,
        (0, 2): 36,
        (1, 2): 36,
        (0, 1, 2): 216,
    }
    assert len(low) == 1 + 342
    assert responses(fleet, count_only=True)[0].count.schedules == 2 * 343


@pytest.mark.parametrize("seed", range(16))
def test_the_stream_is_the_list_of_brute_force_whatever_the_chunk(monkeypatch, seed):
    monkeypatch.setattr(sequences, "CHUNK", (7, 8192)[seed % 2])
    fleet = without_averages_or_budgets(oracle.random_fleet(seed, 1, seed % 4, most=600))
    expected = [(*schedule[:2], ()) for schedule in oracle.schedules(fleet, 0)]
    assert sorted(listed(responses(fleet), 0)) == sorted(expected)
    assert len(expected) <= responses(fleet, count_only=True)[0].count.schedules


@pytest.mark.parametrize("seed", range(6))
def test_pooled_plants_are_listed_on_each_of_their_timelines(seed):
    fleet = without_averages_or_budgets(oracle.random_pooled_fleet(seed, catalysts=1))
    answers, count = responses(fleet), responses(fleet, count_only=True)[0].count
    for plant in range(3):
        expected = [(*s[:2], s.timeline) for s in oracle.pooled_schedules(fleet, plant)]
        assert sorted(listed(answers, plant)) == sorted(expected)
    assert count.timelines == sum(len(oracle.timelines(fleet, plant)) for plant in range(3))
    assert count.schedules >= sum(len(answer.schedules.setpoints) for answer in answers)


@pytest.mark.parametrize(("kind", "seed"), kinds_and_seeds(0, 1))
def test_a_real_fleets_stream_has_each_allowed_schedule_and_none_below_the_floor(kind, seed):
    fleet = limited_fleet_of_kind(kind, seed)
    answers, pooled = responses(fleet), fleet.settings.outage_rule == pb.OUTAGE_RULE_POOLED
    for plant in range(len(fleet.plants)):
        found, allowed = listed(answers, plant), set()
        for timeline in oracle.timelines(fleet, plant) if pooled else [None]:
            allowed |= {
                (*s[:2], timeline or ()) for s in oracle.full_schedules(fleet, plant, timeline)
            }
        assert len(set(found)) == len(found) and allowed <= set(found)
        for setpoint, work, timeline in sorted(set(found) - allowed)[::7]:
            moved = oracle.on_timeline(fleet, plant, timeline) if pooled else fleet
            score = oracle.score_plant(moved, oracle.with_schedule(moved, plant, setpoint, work))
            assert score.violations and score.violations <= UNCHECKED
    assert responses(fleet, count_only=True)[0].count.schedules >= sum(
        len(answer.schedules.setpoints) for answer in answers
    )


@pytest.mark.parametrize("actions", [["ACTION_ADD"], ["ACTION_CHANGE", "ACTION_CHANGE"]])
def test_locked_work_that_cannot_be_done_leaves_no_schedule(cases, actions):
    fleet = read_fleet(cases / "two-outages")
    outage = fleet.plants[0].outages[0]
    outage.locked = True
    outage.ClearField("work")
    for action in actions:
        outage.work.add(action=action, catalyst="new", layer=4)
    assert [answer.last for answer in responses(fleet, plants=[0])] == [True]


def test_plants_take_turns_and_each_ends_with_its_last_response(monkeypatch):
    monkeypatch.setattr(sequences, "CHUNK", 5)
    monkeypatch.setattr(stream, "PLANTS_AT_ONCE", 2)
    answers = responses(oracle.random_fleet(1, plants=4, outages=2), plants=[3, 0, 2])
    assert [answer.plant for answer in answers[:4]] == [3, 0, 3, 0]
    assert {answer.plant: answer.last for answer in answers} == {0: True, 2: True, 3: True}
    assert sum(answer.last for answer in answers) == 3


@pytest.mark.parametrize(
    ("plants", "layers", "complaint"),
    [([6], 1, "6 is not among 6 plants"), ([1, 1], 1, "twice"), ([], 2, "limit is 100,000,000")],
)
def test_a_bad_or_endless_request_is_refused(services, cases, plants, layers, complaint):
    fleet = read_fleet(cases / "six-plant", {"max_layers_per_outage": str(layers)})
    with pytest.raises(grpc.RpcError) as refusal:
        next(services.generator.Enumerate(EnumerateRequest(fleet=fleet, plants=plants)))
    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert complaint in refusal.value.details()
