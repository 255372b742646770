"""Runs CBC or HiGHS, and handles the cases that are trivial or in which the two would differ."""

import copy
import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from denox.optimizer.mip import cbc
from denox.optimizer.mip.program import Program
from denox.optimizer.mip.solution import Solution, SolverError, Status
from denox.optimizer.mip.task import TOLERANCE, SolverTask
from denox.rpc.deadline import Deadline
from denox.v1.solve_pb2 import SOLVER_CBC, SOLVER_HIGHS, SolverOptions

_CUTOFF_TOLERANCE = 2e-8  # relative: twice what CBC lets a solution exceed its cutoff by
# SolverError is a RuntimeError, and these two are also how HiGHS's C++ exceptions arrive.
_FAILURES = (RuntimeError, MemoryError)

_log = logging.getLogger(__name__)


class Solver:
    """Threads may share one, because solves have no state in common."""

    def __init__(self, options: SolverOptions | None = None) -> None:
        self._options = options or SolverOptions()
        self.met_limit = False  # whether a limit in the options, or a failure, has stopped a solve
        self._failed: set[str] = set()  # the solvers whose failure is in the log
        self._lock = threading.Lock()
        self.seconds = 0.0  # spent in all solves that have ended

    def solve(
        self,
        program: Program,
        deadline: Deadline,
        *,
        relaxed: bool = False,
        absolute_gap: float = 0.0,
        cutoff: float = math.inf,
        most_nodes: int | None = None,
    ) -> Solution:
        """Minimise the program. Returns at most a second after the deadline.

        `relaxed` drops integrality and gives duals. Only solutions below `cutoff` are wanted.
        The options' limits and `most_nodes` can stop the solve before the deadline. So does a
        program that neither solver can decide, such as an unbounded one.
        """
        options, own_limit = self._options, False
        if most_nodes and not (options.HasField("max_nodes") and options.max_nodes <= most_nodes):
            options, own_limit = copy.deepcopy(options), not options.seconds
            options.max_nodes = most_nodes
        task = SolverTask(options, relaxed, absolute_gap, cutoff)
        solve = partial(self._solve_with_either, program, task)
        return self.run(solve, deadline, has_own_limit=own_limit)

    def run(
        self,
        solve: Callable[[Deadline], Solution],
        deadline: Deadline,
        *,
        has_own_limit: bool = False,
    ) -> Solution:
        """Count a solve's time, and give it no more than the options allow."""
        with self.timed():
            solution = solve(deadline.within(self._options.seconds or None))
        if solution.status is Status.STOPPED and not (deadline.expired or has_own_limit):
            self.met_limit = True
        return solution

    @contextmanager
    def timed(self) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            with self._lock:
                self.seconds += time.perf_counter() - started

    def _solve_with_either(
        self, program: Program, task: SolverTask, deadline: Deadline
    ) -> Solution:
        """A solver's failure must not end the method, which may already hold a plan."""
        solvers = [("CBC", SOLVER_CBC), ("HiGHS", SOLVER_HIGHS)]
        for name, solver in solvers[::-1] if task.options.solver == SOLVER_HIGHS else solvers:
            options = copy.deepcopy(task.options)
            options.solver = solver
            try:
                return _solve(program, deadline, replace(task, options=options))
            except _FAILURES as error:
                if name not in self._failed:
                    self._failed.add(name)
                    _log.warning(
                        "%s failed, and the solve goes on without its answer: %s", name, error
                    )
        self.met_limit = True
        return Solution(Status.STOPPED)


def _solve(program: Program, deadline: Deadline, task: SolverTask) -> Solution:
    if any(not row.terms and row.excess(()) > TOLERANCE for row in program.rows):
        return Solution(Status.INFEASIBLE, bound=math.inf)
    if task.relaxed or not any(program.integers):
        solution = _solve_lp(program, deadline, task)
        return solution if task.relaxed else replace(solution, duals=None)
    if task.options.integer_tolerance > TOLERANCE:
        known = _solve_loosely(program, deadline, task)
        if known.objective < task.cutoff:
            return _improve(program, deadline, task, known)
    return _solve_below(program, deadline, task)


def _run(program: Program, deadline: Deadline, task: SolverTask) -> Solution:
    if deadline.expired:
        return Solution(Status.STOPPED)
    if task.options.solver == SOLVER_HIGHS:
        from denox.optimizer.mip import highs

        return highs.solve(program, deadline, task)
    return cbc.solve(program, deadline, task)


def _solve_lp(program: Program, deadline: Deadline, task: SolverTask) -> Solution:
    if program.costs:
        solution = _run(program, deadline, SolverTask(task.options, relaxed=True))
    else:
        solution = Solution(Status.OPTIMAL, np.zeros(0), 0.0, 0.0, np.zeros(len(program.rows)))
    if solution.status is Status.OPTIMAL and solution.objective >= task.cutoff:
        return Solution(Status.INFEASIBLE, bound=solution.bound)
    return solution


def _solve_below(program: Program, deadline: Deadline, task: SolverTask) -> Solution:
    solution, cutoff = _run(program, deadline, task), task.cutoff
    if solution.values is None or solution.objective < cutoff:
        return solution
    if solution.status is Status.STOPPED:
        return Solution(Status.STOPPED, bound=solution.bound)
    step = _CUTOFF_TOLERANCE * (1 + abs(cutoff))
    if solution.objective - task.gap >= cutoff - step:
        return Solution(Status.INFEASIBLE, bound=solution.bound)
    # The solver accepted a solution above the cutoff, and then looked only for ones a whole gap
    # below that. CBC does so on a tie with the cutoff, and HiGHS keeps any solution that it meets.
    if solution.objective < cutoff + 0.75 * step:
        return _solve_below(program, deadline, replace(task, cutoff=cutoff - step))
    return _solve_below(program, deadline, replace(task, gap=0.0))


def _solve_loosely(program: Program, deadline: Deadline, task: SolverTask) -> Solution:
    """Look for a solution at the user's looser integer tolerance, in half of the time.

    This proves nothing, because a solver does not branch on a node that is nearly integral.
    """
    loose = replace(task, integer_tolerance=task.options.integer_tolerance)
    try:
        return _run(program, deadline.within(deadline.remaining / 2), loose)
    except SolverError:  # for example, its optimum violates a row once it is rounded
        return Solution(Status.STOPPED)


def _improve(program: Program, deadline: Deadline, task: SolverTask, known: Solution) -> Solution:
    """Pass the known solution as a cutoff, so that it survives even if the solver is killed."""
    found = _run(program, deadline, replace(task, cutoff=known.objective - task.gap))
    status = Status.STOPPED if found.status is Status.STOPPED else Status.OPTIMAL
    best = found if found.objective < known.objective else known
    return Solution(status, best.values, best.objective, found.bound)
