"""The choice among safe schedules, under many limits on the whole fleet."""

from itertools import product
from unittest.mock import MagicMock, Mock

import numpy as np
import pytest

from denox.model.planning.schedules import Schedule
from denox.optimizer.analyses.risk.safe_master import SafeMaster
from denox.optimizer.core.columns import FIGURES, FIRST_SHARE, Column, weights_of
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.mip import Solver
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet, Plant


def test_the_best_plan_is_chosen_without_an_unlimited_run_of_the_solver():
    plants, schedules, width = 5, 5, FIRST_SHARE + 4
    figures = np.random.default_rng(1).random((plants, schedules, width))
    totals = np.sum(list(product(*figures)), axis=1)
    within = (totals[:, FIRST_SHARE:] <= 2.0).all(axis=1)
    rows, fleet = np.eye(width)[FIRST_SHARE:], Fleet(plants=[Plant()] * plants)
    problem = FleetProblem(fleet, weights_of("cost_usd"), rows, np.full(len(rows), 2.0))
    safe = [[Column(Schedule(at, ()), row) for at, row in enumerate(some)] for some in figures]
    state, solver = SolveState(problem, 0, Deadline()), Mock(wraps=Solver())

    pricing = MagicMock(safe=lambda: safe, promising=lambda: safe)
    SafeMaster(state, pricing, solver, check=lambda *_: {}).run()

    assert state.value == pytest.approx(totals[within, 0].min())
    assert state.value > totals[:, 0].min()
    integer_runs = [run for run in solver.solve.call_args_list if not run.kwargs.get("relaxed")]
    assert integer_runs and all(run.kwargs["most_nodes"] for run in integer_runs)


@pytest.mark.parametrize(("failing", "cost_usd"), [({}, 1.0), ({0: None}, 2.0)])
def test_a_search_that_is_stopped_early_offers_its_best_schedule_only_if_that_passes_the_check(
    failing, cost_usd
):
    first, better = (Column(Schedule(usd, ()), np.full(len(FIGURES), float(usd))) for usd in (2, 1))
    no_rows = np.zeros((0, len(FIGURES))), np.zeros(0)
    problem = FleetProblem(Fleet(plants=[Plant()]), weights_of("cost_usd"), *no_rows)
    state, safe = SolveState(problem, 0, Deadline()), [first]
    pricing = MagicMock(safe=lambda: [safe], reject=lambda *_: safe.pop())
    pricing.local_search.side_effect = lambda *_: safe.append(better)
    pricing.settle.side_effect = TimeoutError
    master = SafeMaster(
        state, pricing, Solver(), lambda plan, _: failing if plan[0] is better else {}
    )

    with pytest.raises(TimeoutError):
        master.run()

    assert state.value == cost_usd
