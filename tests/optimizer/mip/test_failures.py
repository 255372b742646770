"""No status or error of a solver ends a solve, or loses its plan."""

import highspy
import pytest

from denox.files import apply_plan
from denox.optimizer.mip import SolverError, Status, cbc, highs
from denox.v1 import fleet_pb2, solve_pb2
from tests.optimizer.mip.programs import cover, undecided_by_dual_simplex
from tests.optimizer.proofs import limited_fleet


def test_an_lp_that_the_dual_simplex_leaves_unknown_is_proven_infeasible(solve, caplog):
    assert solve(undecided_by_dual_simplex(), relaxed=True).status is Status.INFEASIBLE
    assert not caplog.text


@pytest.mark.parametrize("error", [SolverError, RuntimeError, MemoryError])
def test_the_other_solver_takes_over_and_the_log_says_so_once(
    solver, solve, kind, error, monkeypatch, caplog
):
    def fail(*_):
        raise error("no luck")

    monkeypatch.setattr(cbc if kind == "SOLVER_CBC" else highs, "solve", fail)
    for _ in range(2):
        solution = solve(cover())
        assert (solution.status, solution.objective) == (Status.OPTIMAL, 6)
    assert caplog.text.count("no luck") == 1
    assert not solver.met_limit


@pytest.mark.parametrize(
    "method", ["pricing", "sgo", "relaxed", "single-cut", "multi-cut", "average-rp", "lifted-cut"]
)
def test_the_plan_in_hand_outlasts_solvers_that_always_fail(embedded, method, monkeypatch):
    fleet = limited_fleet(1, fleet_pb2.OBJECTIVE_MIN_COST, 1, plants=2, outages=2, slots=2)
    best, failures = embedded.solve(fleet, gap=0).plan, []
    fleet = apply_plan(fleet, best)

    def fail(*_):
        failures.append(True)
        raise SolverError("no luck")

    def unknown(_):
        failures.append(True)
        return highspy.HighsModelStatus.kUnknown

    monkeypatch.setattr(cbc, "solve", fail)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", unknown)
    response = embedded.solve(fleet, method=method, gap=0)
    assert failures
    assert response.status in (solve_pb2.STATUS_FEASIBLE, solve_pb2.STATUS_OPTIMAL)
    assert response.plan.cost_usd == pytest.approx(best.cost_usd)
