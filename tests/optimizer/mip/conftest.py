import pytest

from denox.optimizer.mip import Solver
from denox.rpc.deadline import Deadline
from denox.v1.solve_pb2 import SolverOptions


@pytest.fixture(params=["SOLVER_CBC", "SOLVER_HIGHS"])
def kind(request):
    return request.param


@pytest.fixture
def solver(kind):
    return Solver(SolverOptions(solver=kind))


@pytest.fixture
def solve(solver):
    return lambda program, **options: solver.solve(program, Deadline(), **options)
