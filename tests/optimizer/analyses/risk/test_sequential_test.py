"""Which schedules get long runs. Here a schedule's setpoint is its failures in 1,000 scenarios."""

from types import SimpleNamespace

import pytest

from denox.model.planning.schedules import Schedule
from denox.optimizer.analyses.risk.sequential_test import Candidate, SequentialTest
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet, Plant


def failures_of(call):
    first, end = call.first_sample, call.first_sample + call.samples
    rates = [rate for batch in call.batches for rate in batch.setpoints]
    return SimpleNamespace(failures=[rate * end // 1000 - rate * first // 1000 for rate in rates])


@pytest.fixture
def sequential():
    services = SimpleNamespace(run_samples=lambda calls, _: map(failures_of, calls))
    return SequentialTest(Fleet(plants=[Plant(), Plant()]), 90, services)


def queue_of(*rates, plant=0):
    return [Candidate(plant, SimpleNamespace(schedule=Schedule(rate, ()))) for rate in rates]


def test_schedules_that_fail_as_often_as_an_unsafe_one_get_no_full_sample(sequential):
    queue = queue_of(103, 103, 105, 98)
    sequential.decide({0: queue}, Deadline())
    assert [each.safe for each in queue] == [False, False, False, True]
    assert [each.samples for each in queue] == [10_000, 1024, 1024, 10_000]


def test_an_unsafe_schedule_says_nothing_of_another_plant(sequential):
    (rejected,), (other,) = queue_of(95), queue_of(99, plant=1)
    sequential.decide({0: [rejected]}, Deadline())
    sequential.reject(rejected)
    sequential.decide({1: [other]}, Deadline())
    assert (rejected.safe, other.safe) == (False, True)


def test_close_cases_stay_undecided_while_a_first_plan_is_sought(sequential):
    queue = queue_of(105, 95, 60, 10)
    sequential.decide_clear_cases({0: queue}, Deadline())
    assert [each.safe for each in queue] == [None, None, True, None]
    assert max(each.samples for each in queue) == 1024
