"""HiGHS, which runs in this process. This module is imported only when HiGHS is needed."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import highspy
import numpy as np

from denox.optimizer.mip.program import Program
from denox.optimizer.mip.solution import Solution, SolverError, Status, safely_below
from denox.optimizer.mip.task import GRACE_SECONDS, POLL_SECONDS, TOLERANCE, SolverTask, checked
from denox.rpc.deadline import Deadline

_Verdict = highspy.HighsModelStatus
_CUT_SHORT = (_Verdict.kTimeLimit, _Verdict.kInterrupt, _Verdict.kSolutionLimit)
_PRIMAL_SIMPLEX = 4


def solve(program: Program, deadline: Deadline, task: SolverTask) -> Solution:
    """HiGHS notices an interrupt only between steps. If it is late, it ends in the background."""
    stop = threading.Event()
    thread = ThreadPoolExecutor(1, "highs")
    try:
        running = thread.submit(_run, program.copy(), deadline.remaining, task, stop)
        while not deadline.expired:
            if wait([running], min(POLL_SECONDS, deadline.remaining)).done:
                return running.result()
        stop.set()
        if wait([running], GRACE_SECONDS).done:
            return running.result()
        return Solution(Status.STOPPED)
    finally:
        stop.set()
        thread.shutdown(wait=False)


def _run(program: Program, seconds: float, task: SolverTask, stop: threading.Event) -> Solution:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in _options(task, seconds).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS does not take {value} for its option {name}")
    if highs.passModel(_model(program, task.relaxed)) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS does not take the program's figures")
    checks = highs.cbSimplexInterrupt if task.relaxed else highs.cbMipInterrupt
    checks.subscribe(lambda event: event.interrupt(stop.is_set()))
    try:
        highs.run()
        if task.relaxed and highs.getModelStatus() == _Verdict.kUnknown:
            # The dual simplex can fail to confirm that an LP is infeasible. The primal one can.
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
            highs.run()
        return _answer(highs, program, task)
    finally:
        checks.clear()  # type: ignore[no-untyped-call]


def _options(task: SolverTask, seconds: float) -> dict[str, bool | int | float | str]:
    options: dict[str, bool | int | float | str] = {
        "output_flag": False,
        "threads": 1,
        "time_limit": seconds,
        "presolve": "off",
        "primal_feasibility_tolerance": TOLERANCE,
        "dual_feasibility_tolerance": TOLERANCE,
        "mip_feasibility_tolerance": task.integer_tolerance,
        "small_matrix_value": 1e-12,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": task.gap,
        "objective_bound": task.cutoff,
    }
    if task.options.HasField("max_nodes"):
        options["mip_max_nodes"] = task.options.max_nodes
    return options


def _model(program: Program, relaxed: bool) -> highspy.HighsLp:
    model, rows = highspy.HighsLp(), program.rows
    model.num_col_, model.num_row_ = len(program.costs), len(rows)
    model.col_cost_ = np.array(program.costs)
    model.col_lower_, model.col_upper_ = [0.0] * len(program.costs), program.uppers
    model.row_lower_ = [-math.inf if row.sense == "<=" else row.rhs for row in rows]
    model.row_upper_ = [math.inf if row.sense == ">=" else row.rhs for row in rows]
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = np.cumsum([0, *(len(row.terms) for row in rows)]).tolist()
    matrix.index_ = [variable for row in rows for variable in row.terms]
    matrix.value_ = [factor for row in rows for factor in row.terms.values()]
    if not relaxed:
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        model.integrality_ = [kinds[integer] for integer in program.integers]
    return model


def _answer(highs: highspy.Highs, program: Program, task: SolverTask) -> Solution:
    verdict = highs.getModelStatus()
    if verdict in (_Verdict.kInfeasible, _Verdict.kObjectiveBound):
        return Solution(Status.INFEASIBLE, bound=safely_below(task.cutoff))
    if verdict != _Verdict.kOptimal and verdict not in _CUT_SHORT:
        raise SolverError(f"HiGHS found no optimum: {highs.modelStatusToString(verdict)}")
    saved, found = highs.getSolution(), Solution(Status.STOPPED)
    if task.relaxed and verdict in _CUT_SHORT:
        return found
    if saved.value_valid:
        duals = np.array(saved.row_dual) if task.relaxed else None
        found = checked(program, np.array(saved.col_value), duals)
    bound = min(found.objective - task.gap, task.cutoff)
    if verdict in _CUT_SHORT:
        return replace(found, bound=safely_below(min(highs.getInfo().mip_dual_bound, bound)))
    if found.values is None:
        raise SolverError("HiGHS's optimum breaks the program's rows")
    return replace(found, status=Status.OPTIMAL, bound=safely_below(bound))
