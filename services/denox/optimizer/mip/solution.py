"""What a solve found, and what it proved."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from denox.model.arrays import Floats


class SolverError(RuntimeError):
    """The solver could not be run, or gave no answer that can be trusted."""


class Status(Enum):
    OPTIMAL = auto()  # to within the requested gap
    STOPPED = auto()  # by the deadline or by a limit in the options; there may be values
    INFEASIBLE = auto()  # with a cutoff, this means only that no solution is below it


@dataclass(frozen=True)
class Solution:
    status: Status
    # One for each variable. Unless the solve was relaxed, integer variables are exactly whole.
    values: Floats | None = None
    # It is infinite if there are no values.
    objective: float = math.inf
    # No solution has a lower objective, whatever the cutoff.
    bound: float = -math.inf
    # Only for a relaxed solve. For each row, d objective / d rhs, which is at most 0 on a "<=" row.
    duals: Floats | None = None


def safely_below(objective: float) -> float:
    """Lower a solver's claimed bound by what its tolerances and its least increment can hide."""
    return objective - 2e-7 - 1e-10 * abs(objective) if math.isfinite(objective) else objective
