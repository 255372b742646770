"""Linear and integer programs, and the one interface through which the methods solve them."""

from denox.optimizer.mip.program import Program
from denox.optimizer.mip.pulp_adapter import model_text
from denox.optimizer.mip.solution import Solution, SolverError, Status
from denox.optimizer.mip.solver import Solver

__all__ = ["Program", "Solution", "Solver", "SolverError", "Status", "model_text"]
