"""A linear program that stays in HiGHS between solves, so that each starts from the last basis.

No proof rests on its answers: any duals give a valid Lagrangian bound.
"""

import math

import highspy
import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.mip.program import Entries
from denox.optimizer.mip.solution import Solution, Status
from denox.optimizer.mip.task import TOLERANCE
from denox.rpc.deadline import Deadline

_Verdict = highspy.HighsModelStatus
_PRIMAL = 4
_SLICE_SECONDS = 0.25  # between checks of whether a solve is cancelled
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_strategy": 0,  # primal after new variables, and dual after new bounds
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
}


class Simplex:
    """Minimises over variables that are not negative. One thread at a time may use it."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

    def start(self, lowest: Floats, highest: Floats) -> None:
        """Begin a program with no variables. Each row's sum must lie between these."""
        highs = self._highs
        highs.clearModel()
        none = np.zeros(0, np.int32)
        highs.addRows(len(lowest), lowest, highest, 0, none, none, np.zeros(0))
        self._row_count, self._costs, self._uppers = len(lowest), np.zeros(0), np.zeros(0)

    def add_variables(self, count: int, entries: Entries) -> None:
        """The entries' columns count from the first new variable."""
        places, at = np.unique(
            entries.columns * self._row_count + entries.rows, return_inverse=True
        )
        values = np.bincount(at, entries.values, len(places))
        columns, rows = np.divmod(places[values != 0], self._row_count)
        starts, zeros = columns.searchsorted(np.arange(count)).astype(np.int32), np.zeros(count)
        matrix = len(rows), starts, rows.astype(np.int32), values[values != 0]
        self._highs.addCols(count, zeros, zeros, zeros + math.inf, *matrix)
        self._costs = np.append(self._costs, zeros)
        self._uppers = np.append(self._uppers, zeros + math.inf)

    def solve(self, costs: Floats, uppers: Floats, deadline: Deadline) -> Solution:
        """The status is STOPPED also if HiGHS cannot decide."""
        highs = self._highs
        changed = np.flatnonzero(costs != self._costs).astype(np.int32)
        highs.changeColsCost(len(changed), changed, costs[changed])
        changed = np.flatnonzero(uppers != self._uppers).astype(np.int32)
        highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), uppers[changed])
        self._costs, self._uppers = costs.copy(), uppers.copy()
        if (verdict := self._run(deadline)) not in (_Verdict.kOptimal, _Verdict.kInfeasible):
            # The old basis may be ill-conditioned, or the dual simplex may be unable to confirm
            # that the LP is infeasible.
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", _PRIMAL)
            verdict = self._run(deadline)
            highs.setOptionValue("simplex_strategy", _OPTIONS["simplex_strategy"])
        if verdict == _Verdict.kInfeasible:
            return Solution(Status.INFEASIBLE, bound=math.inf)
        if verdict != _Verdict.kOptimal:
            return Solution(Status.STOPPED)
        found = highs.getSolution()
        values, duals = np.array(found.col_value), np.array(found.row_dual)
        return Solution(Status.OPTIMAL, values, float(costs @ values), duals=duals)

    def _run(self, deadline: Deadline) -> highspy.HighsModelStatus:
        verdict = _Verdict.kTimeLimit
        while verdict == _Verdict.kTimeLimit and (seconds := deadline.remaining):
            limit = self._highs.getRunTime() + min(seconds, _SLICE_SECONDS)
            self._highs.setOptionValue("time_limit", limit)
            self._run_beside_others()
            verdict = self._highs.getModelStatus()
        return verdict

    def _run_beside_others(self) -> None:
        """HiGHS keeps a scheduler for each calling thread, and refuses a run for another size.

        The thread may be that of a program which uses HiGHS too. So borrow its scheduler if it has
        one, and leave none behind.
        """
        highs = self._highs
        if highs.run() == highspy.HighsStatus.kError:
            highs.setOptionValue("threads", 0)  # any number
            highs.run()
            highs.setOptionValue("threads", 1)
        else:
            highspy.Highs.resetGlobalScheduler(False)
