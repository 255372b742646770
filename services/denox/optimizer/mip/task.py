"""The settings of one run of a solver, and the check of the values that it returns."""

import math
from dataclasses import dataclass

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.mip.program import Program
from denox.optimizer.mip.solution import Solution, Status
from denox.v1.solve_pb2 import SolverOptions

TOLERANCE = 1e-9  # of rows, duals and whole numbers, in every run that proves something
POLL_SECONDS = 0.05  # between checks of whether a run is cancelled
GRACE_SECONDS = 0.7  # an interrupted solver has this long to hand over its best solution
_MOST_EXCESS = 1e-6


@dataclass(frozen=True)
class SolverTask:
    """An LP ignores the gap and the cutoff. A solution may be a rounding error above the cutoff."""

    options: SolverOptions
    relaxed: bool = False
    gap: float = 0.0
    cutoff: float = math.inf
    integer_tolerance: float = TOLERANCE


def checked(program: Program, values: Floats, duals: Floats | None = None) -> Solution:
    """A solution that has the values only if they are feasible. A MIP's are rounded first."""
    if duals is None:
        values = np.where(program.integers, values.round(), values)
    if not program.excess(values) <= _MOST_EXCESS:
        return Solution(Status.STOPPED)
    return Solution(Status.STOPPED, values, program.objective(values), duals=duals)
