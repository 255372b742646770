"""Scales a flow model's objective and cutoff for the solver."""

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.mip import Program, Solution, Solver
from denox.rpc.deadline import Deadline

_LARGEST_COST = 1e3


def set_objective(program: Program, weights: Floats, constant: float = 0.0) -> float:
    """Scale the weights for the solver, and return what one unit of its objective is worth."""
    unit = max(float(np.abs(weights).max()), 1e-6 * abs(constant)) / _LARGEST_COST or 1.0
    program.costs = (weights / unit).tolist()
    return unit


def solve_up_to(solver: Solver, program: Program, cutoff: float, deadline: Deadline) -> Solution:
    """The solver's tolerances are added, so that "infeasible" proves the cutoff to be a bound."""
    return solver.solve(program, deadline, cutoff=cutoff + 1e-6 + 2e-9 * abs(cutoff))
