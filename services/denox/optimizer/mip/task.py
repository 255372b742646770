"""What one run of a solver is asked for, and which of its answers count."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from denox.optimizer.mip.program import Program
from denox.optimizer.mip.solution import Solution, Status
from denox.v1.solve_pb2 import SolverOptions

TOLERANCE = 1e-9  # of rows, duals and whole numbers, in every run that proves something
POLL_SECONDS = 0.05  # between looks at whether a run is cancelled
GRACE_SECONDS = 0.7  # after an interrupt, for the solver to hand over its best solution
_MOST_EXCESS = 1e-6


@dataclass(frozen=True)
class SolverTask:
    """An LP takes no gap or cutoff. A solution may lie a rounding error above the cutoff."""

    options: SolverOptions
    relaxed: bool = False
    gap: float = 0.0
    cutoff: float = math.inf
    integer_tolerance: float = TOLERANCE


def checked(
    program: Program, values: NDArray[np.float64], duals: NDArray[np.float64] | None = None
) -> Solution:
    """The values, if they do solve the program. Without duals, integers are rounded first."""
    if duals is None:
        values = np.where(program.integers, values.round(), values)
    if not program.excess(values) <= _MOST_EXCESS:
        return Solution(Status.STOPPED)
    return Solution(Status.STOPPED, values, program.objective(values), duals=duals)
