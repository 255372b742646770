"""A lower bound above a plan's value is an error, in whichever order the two arrive."""

import math
import threading

import numpy as np
import pytest

from denox.model.planning.schedules import Schedule
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.core.checks import DisagreementError
from denox.optimizer.core.columns import Column
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState, write_gap
from denox.optimizer.solve.reporter import reporting
from denox.rpc.deadline import Deadline
from denox.v1 import solve_pb2
from denox.v1.plan_pb2 import Plan
from tests import oracle

PLAN = [Column(Schedule(0, ()), np.array([1000.0, -5.0, 0, 0, 10.0, 1000.0]))]


@pytest.fixture
def state():
    return SolveState(FleetProblem.of(oracle.random_fleet(0, plants=1)), 0.0, Deadline())


@pytest.mark.parametrize("bound", [1000.00001, math.inf, math.nan])
def test_a_bound_above_the_incumbent_is_an_error(state, bound):
    state.offer(PLAN)
    with pytest.raises(DisagreementError, match=f"{bound} according to the proven bound.*1000.0"):
        state.raise_bound(bound)
    assert state.status == solve_pb2.STATUS_FEASIBLE


def test_a_plan_below_the_bound_is_an_error(state):
    state.raise_bound(1000.00001)
    with pytest.raises(DisagreementError):
        state.offer(PLAN)
    with pytest.raises(DisagreementError):
        write_gap(solve_pb2.SolveResponse(), state.problem, PLAN, state.bound)


def test_a_bound_that_is_above_only_by_rounding_is_a_proof(state):
    state.offer(PLAN)
    state.raise_bound(1000 + 1e-10)
    assert (state.status, state.bound) == (solve_pb2.STATUS_OPTIMAL, 1000)


def test_the_bound_shown_is_not_above_the_last_digit_of_the_plan_shown(state):
    response = solve_pb2.SolveResponse()
    write_gap(response, state.problem, PLAN, 1000.0, Plan(cost_usd=1000 - 1e-9))
    assert (response.bound, response.gap) == (1000 - 1e-9, 0)


def test_a_disagreement_in_a_reported_plan_ends_the_solve(state):
    callback, threads, called = SolveCallback(), [], threading.Event()
    callback.wants_reports = True

    def simulate(_):
        threads.append(threading.current_thread())
        called.set()
        raise DisagreementError("plant A", "cost_usd", ("one", 1), ("another", 2))

    state.offer(PLAN)
    with pytest.raises(DisagreementError, match="plant A"), reporting(callback, [state], simulate):
        assert called.wait(60)
        threads[0].join()
