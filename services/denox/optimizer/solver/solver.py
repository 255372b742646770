"""Solves programs, and settles itself what needs no solver or must not depend on one."""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from denox.optimizer.solver import cbc
from denox.optimizer.solver.program import Program
from denox.optimizer.solver.solution import Solution, Status, safely_below
from denox.serving.deadline import Deadline
from denox.v1.solve_pb2 import SolverOptions

_ROW_TOLERANCE = 1e-9
_CUTOFF_TOLERANCE = 2e-8  # relative: twice what CBC lets a solution exceed its cutoff by


class Solver:
    """Threads may share one: each solve has its own process and folder."""

    def __init__(self, options: SolverOptions | None = None) -> None:
        self._options = options or SolverOptions()
        self.met_limit = False  # whether a limit of the options has stopped a solve
        self._lock = threading.Lock()
        self._seconds = 0.0

    @property
    def seconds(self) -> float:
        """The time spent in all solves that have ended."""
        return self._seconds

    def solve(
        self,
        program: Program,
        deadline: Deadline,
        *,
        relaxed: bool = False,
        absolute_gap: float = 0.0,
        cutoff: float | None = None,
        start: Sequence[int] | None = None,
    ) -> Solution:
        """Minimises, and returns within a second of the deadline.

        `relaxed` drops integrality and gives duals. Only solutions below `cutoff` are wanted.
        `start` lists the variables at 1 in a known solution, all others being 0; the answer is
        no worse. It is ignored if it breaks a row. Raises SolverError if unbounded.
        """
        started = time.perf_counter()
        ceiling = math.inf if cutoff is None else cutoff
        try:
            if any(not row.terms and row.excess(()) > _ROW_TOLERANCE for row in program.rows):
                return Solution(Status.INFEASIBLE, bound=math.inf)
            if relaxed or not any(program.integers):
                solution = _solve_lp(program, deadline, ceiling)
                return solution if relaxed else replace(solution, duals=None)
            known = _known(program, start)
            if known.objective < ceiling:
                return _improve(program, deadline, absolute_gap, known)
            return _solve_below(program, deadline, absolute_gap, ceiling)
        finally:
            with self._lock:
                self._seconds += time.perf_counter() - started


def _solve_lp(program: Program, deadline: Deadline, cutoff: float) -> Solution:
    if not program.costs:
        solution = Solution(Status.OPTIMAL, np.zeros(0), 0.0, 0.0, np.zeros(len(program.rows)))
    elif deadline.expired:
        solution = Solution(Status.STOPPED)
    else:
        solution = cbc.solve(program, deadline, relaxed=True, gap=0.0, cutoff=math.inf)
    if solution.status is Status.OPTIMAL and solution.objective >= cutoff:
        return Solution(Status.INFEASIBLE, bound=solution.bound)
    return solution


def _solve_mip(program: Program, deadline: Deadline, gap: float, cutoff: float) -> Solution:
    if deadline.expired:
        return Solution(Status.STOPPED)
    return cbc.solve(program, deadline, relaxed=False, gap=gap, cutoff=cutoff)


def _solve_below(program: Program, deadline: Deadline, gap: float, cutoff: float) -> Solution:
    solution = _solve_mip(program, deadline, gap, cutoff)
    if solution.values is None or solution.objective < cutoff:
        return solution
    if solution.status is Status.STOPPED:
        return Solution(Status.STOPPED, bound=solution.bound)
    if not gap:
        return Solution(Status.INFEASIBLE, bound=safely_below(cutoff))
    # CBC took a solution that ties with the cutoff, and then looked only a whole gap lower.
    return _solve_mip(program, deadline, gap, cutoff - _CUTOFF_TOLERANCE * (1 + abs(cutoff)))


def _known(program: Program, start: Sequence[int] | None) -> Solution:
    if start is not None:
        values = np.zeros(len(program.costs))
        values[list(start)] = 1.0
        if program.excess(values) <= _ROW_TOLERANCE:
            return Solution(Status.STOPPED, values, program.objective(values))
    return Solution(Status.STOPPED)


def _improve(program: Program, deadline: Deadline, gap: float, known: Solution) -> Solution:
    """The known solution goes in as a cutoff, so that it survives even if CBC is killed."""
    found = _solve_mip(program, deadline, gap, known.objective - gap)
    status = Status.STOPPED if found.status is Status.STOPPED else Status.OPTIMAL
    best = found if found.objective < known.objective else known
    return Solution(status, best.values, best.objective, found.bound)
