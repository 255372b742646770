"""The search that sets cost aside ends with a plan or with the proof that there is none."""

import math

import numpy as np
import pytest

from denox.files import read_fleet
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.duals import Duals
from denox.optimizer.methods import pricing
from denox.optimizer.methods.pricing.column_generation import PricingResult
from denox.optimizer.methods.pricing.feasibility import settle_feasibility
from denox.optimizer.methods.pricing.node import Node
from denox.optimizer.methods.pricing.tree import explore
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2
from tests import oracle


@pytest.mark.parametrize("share", [1, 0.7])
@pytest.mark.parametrize("seed", oracle.seeds(3))
def test_any_weights_on_the_rows_give_the_verdict_of_brute_force(backend, seed, share):
    fleet = oracle.random_period_fleet(seed, ("caps", "budgets"), (), plants=2, outages=2)
    fleet.periods.add(period="all", max_nox_tons=1e9, start_date=fleet.settings.horizon_start)
    fleet.periods[-1].end_date = fleet.settings.horizon_end
    for period in fleet.periods:
        if period.HasField("max_nox_tons"):
            period.max_nox_tons *= share
    problem = FleetProblem.of(fleet)
    weights = np.random.default_rng(seed).random(len(problem.rows)) / (1 + abs(problem.limits))
    ones, duals = np.ones(problem.plants), Duals.zero(problem)._replace(rows=weights)
    state = SolveState(problem, 0, Deadline())
    node = Node(state, backend, ColumnPool(problem.plants))
    list(settle_feasibility(node, PricingResult(duals, ones, ones, 0, 1), explore))
    has_plan = oracle.best_plan(fleet) is not None
    assert (bool(state.plan), state.bound == math.inf) == (has_plan, not has_plan)


@pytest.mark.slow
@pytest.mark.parametrize(("budget_usd", "has_plan"), [(1_750_000, False), (1_850_000, True)])
def test_a_yearly_budget_near_its_threshold_is_settled(backend, cases, budget_usd, has_plan):
    fleet = read_fleet(cases / "six-plant")
    ozone = fleet.periods.add(period="ozone", start_date="2010-05-01", end_date="2010-10-01")
    year = fleet.periods.add(period="budget", start_date="2010-01-01", end_date="2011-01-01")
    ozone.max_nox_tons, year.max_work_usd = 5775, budget_usd
    ozone.repeat = year.repeat = fleet_pb2.REPEAT_YEARLY
    state = SolveState(FleetProblem.of(fleet), 1e-4, Deadline(math.inf, lambda: state.rounds > 60))
    pricing.solve(state, backend, ColumnPool(6))
    assert state.gap_closed
    assert bool(state.plan) == has_plan
