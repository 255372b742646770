import math

import pytest

from denox.api.problems import InvalidRequestError
from denox.api.validate.requests import check_solve
from denox.files import read_fleet
from denox.optimizer.mip import Solver, Status, child
from denox.rpc.deadline import Deadline
from denox.v1 import solve_pb2
from denox.v1.solve_pb2 import SolveOptions, SolveRequest, SolverOptions
from tests import oracle
from tests.optimizer.mip.programs import cover, market_split
from tests.optimizer.proofs import OBJECTIVES, assert_optimal, assert_true_claims, limited_fleet


@pytest.mark.parametrize("limit", [{"seconds": 0.2}, {"max_nodes": 3}])
def test_a_limit_stops_a_run_and_is_noted(kind, limit):
    solver = Solver(SolverOptions(solver=kind, **limit))
    found = solver.solve(market_split(), Deadline())
    assert (found.status, solver.met_limit) == (Status.STOPPED, True)
    assert found.bound <= 1
    assert "seconds" in limit or found.bound > 0.99


def test_the_callers_deadline_is_not_a_limit_of_the_solver():
    solver = Solver(SolverOptions(seconds=60))
    assert solver.solve(cover(), Deadline(at=0)).status is Status.STOPPED
    assert not solver.met_limit


def test_cbc_confirms_each_setting_in_its_log(monkeypatch):
    runs, run = [], child.run
    monkeypatch.setattr(child, "run", lambda *given: runs.append(run(*given)) or runs[-1])
    settings = {"cut_depth": 2, "max_nodes": 30, "cut_passes": 4, "strong_branching": 9}
    Solver(SolverOptions(integer_tolerance=0.01, **settings)).solve(cover(), Deadline())
    changes = [line.split() for line in runs[0].log.splitlines() if "was changed from" in line]
    assert {words[0]: words[-1] for words in changes}.items() >= {
        "integerTolerance": "0.01",
        "cutDepth": "2",
        "maxNodes": "30",
        "passCuts": "4",
        "strongBranching": "9",
    }.items()
    assert "Option for gomoryCuts changed from off" in runs[0].log


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("limits", [1, 3])
def test_pricing_on_highs_finds_the_brute_force_optimum(embedded, objective, limits):
    fleet = limited_fleet(limits, objective, limits)
    assert_optimal(fleet, embedded.solve(fleet, gap=0, solver="highs"), oracle.best_plan(fleet))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_cutoff_is_the_bound_when_no_plan_beats_it(embedded, objective):
    fleet = limited_fleet(1, objective, 1)
    best = oracle.best_plan(fleet)
    step = 1e-3 * best.value * (1 if best.figure == "cost_usd" else -1)
    assert_optimal(fleet, embedded.solve(fleet, gap=0, cutoff=best.value + step), best)
    beaten = embedded.solve(fleet, cutoff=best.value - step)
    assert (beaten.status, beaten.bound) == (solve_pb2.STATUS_NO_PLAN, best.value - step)
    assert beaten.stop_reason == solve_pb2.STOP_REASON_FINISHED


@pytest.mark.parametrize("method", ["pricing", "sgo"])
def test_a_solve_whose_solver_has_no_time_says_so_and_claims_nothing_false(embedded, method):
    fleet = limited_fleet(3, OBJECTIVES[1], 3)
    response = embedded.solve(fleet, method=method, solver_seconds=1e-9)
    assert_true_claims(fleet, response, oracle.best_plan(fleet))
    assert response.stop_reason == solve_pb2.STOP_REASON_SOLVER_LIMIT


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"solver": 7}, "SOLVER_HIGHS"),
        ({"cutoff": math.nan}, "number"),
        ({"integer_tolerance": 0.6}, "0.5"),
        ({"seconds": 0}, "above 0"),
        ({"cut_depth": 0}, "above 0"),
        ({"max_nodes": 2**32 - 1}, "most"),
        ({"cut_passes": 2**31}, "most"),
        ({"strong_branching": 0, "solver": "SOLVER_HIGHS"}, "Only CBC"),
    ],
)
def test_a_bad_setting_is_refused_by_name(cases, settings, complaint):
    options = SolveOptions(solver=SolverOptions(**settings))
    with pytest.raises(InvalidRequestError, match=complaint) as refusal:
        check_solve(SolveRequest(fleet=read_fleet(cases / "one-plant"), options=options))
    (problem,) = refusal.value.problems
    assert problem.field == f"options.solver.{next(iter(settings))}"
