"""Linear and integer programs, and the one way in which the methods solve them."""

from denox.optimizer.solver.program import Program
from denox.optimizer.solver.pulp_adapter import model_text
from denox.optimizer.solver.solution import Solution, SolverError, Status
from denox.optimizer.solver.solver import Solver

__all__ = ["Program", "Solution", "Solver", "SolverError", "Status", "model_text"]
