"""How the flow models are put to the solver."""

import math

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.mip import Program, Solution, Solver
from denox.rpc.deadline import Deadline

_LARGEST_COST = 1e3


def set_objective(program: Program, weights: Floats, constant: float = 0.0) -> float:
    """Scales the weights for the solver, and returns what one unit of its objective is worth."""
    unit = max(float(np.abs(weights).max()), 1e-6 * abs(constant)) / _LARGEST_COST or 1.0
    program.costs = (weights / unit).tolist()
    return unit


def solve_up_to(solver: Solver, program: Program, cutoff: float, deadline: Deadline) -> Solution:
    """The cutoff is higher by the solver's tolerances, so that "infeasible" proves the ceiling."""
    cutoff = cutoff + 1e-6 + 2e-9 * abs(cutoff)
    return solver.solve(program, deadline, cutoff=cutoff if cutoff < math.inf else None)
