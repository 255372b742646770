"""What a solve found, and what it proved."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray


class SolverError(RuntimeError):
    """The solver could not be run, or gave no answer that can be trusted."""


class Status(Enum):
    OPTIMAL = auto()  # to within the gap
    STOPPED = auto()  # by the deadline or a limit of the options, with or without values
    INFEASIBLE = auto()  # with a cutoff: nothing below it


@dataclass(frozen=True)
class Solution:
    status: Status
    # One for each variable. Unless relaxed, the integer ones are whole numbers exactly.
    values: NDArray[np.float64] | None = None
    # Infinite without values.
    objective: float = math.inf
    # No solution has a lower objective, whatever the cutoff.
    bound: float = -math.inf
    # Only when relaxed. For each row, d objective / d rhs: at most 0 on a "<=" row.
    duals: NDArray[np.float64] | None = None


def safely_below(objective: float) -> float:
    """A solver's claim of a bound, less what its tolerances and least increment can hide."""
    return objective - 2e-7 - 1e-10 * abs(objective) if math.isfinite(objective) else objective
