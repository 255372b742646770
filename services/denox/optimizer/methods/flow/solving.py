"""How the flow models are put to the solver."""

import math
from dataclasses import replace

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.solver import Program, Solution, Solver, SolverError, Status
from denox.serving.deadline import Deadline

_LARGEST_COST = 1e3


def set_objective(program: Program, weights: Floats, constant: float = 0.0) -> float:
    """Scales the weights for the solver, and returns what one unit of its objective is worth."""
    unit = max(float(np.abs(weights).max()), 1e-6 * abs(constant)) / _LARGEST_COST or 1.0
    program.costs = (weights / unit).tolist()
    return unit


def solve_up_to(solver: Solver, program: Program, ceiling: float, deadline: Deadline) -> Solution:
    """The cutoff is higher by the solver's tolerances, so that "infeasible" proves the ceiling."""
    cutoff = ceiling + 1e-6 + 2e-9 * abs(ceiling)
    try:
        return solver.solve(program, deadline, cutoff=cutoff if cutoff < math.inf else None)
    except SolverError:
        return _solve_with_way_out(solver, program, cutoff, deadline)


def _solve_with_way_out(
    solver: Solver, program: Program, cutoff: float, deadline: Deadline
) -> Solution:
    """CBC crashes where rounding the bounds alone shows that there is no solution.

    So give it one: a variable that meets every row, at a cost above the cutoff.
    """
    above_all = float(np.abs(program.costs) @ program.uppers) + 1
    widened = program.copy()
    way_out = widened.add_variable(above_all + 1)
    widened.rows = [
        row._replace(terms={**row.terms, way_out: row.rhs}) if row.rhs else row
        for row in program.rows
    ]
    solution = solver.solve(widened, deadline, cutoff=min(cutoff, above_all))
    if solution.status is Status.INFEASIBLE and cutoff >= above_all:
        return replace(solution, bound=math.inf)
    return solution if solution.values is None else replace(solution, values=solution.values[:-1])
