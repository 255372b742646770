"""The LP that stays in HiGHS, in a thread whose program uses HiGHS too."""

import math
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np

from denox.optimizer.mip.program import Entries
from denox.optimizer.mip.simplex import Simplex
from denox.optimizer.mip.solution import Status
from denox.rpc.deadline import Deadline
from tests.optimizer.mip.programs import undecided_by_dual_simplex


def ours():
    simplex = Simplex()
    simplex.start(np.array([2.0]), np.array([math.inf]))
    simplex.add_variables(1, Entries(np.array([0]), np.array([0]), np.array([1.0])))
    return simplex.solve(np.array([3.0]), np.array([math.inf]), Deadline()).objective


def theirs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.addConstr(highs.addVariable(0, 9, 1) >= 5)
    highs.run()
    return highs.getObjectiveValue()


def test_it_neither_stops_nor_is_stopped_by_a_use_of_highs_with_more_threads():
    with ThreadPoolExecutor(1) as thread:
        values = [thread.submit(solve).result() for solve in (ours, theirs, ours, theirs)]
    assert values == [6, 5, 6, 5]


def test_an_lp_that_the_dual_simplex_leaves_unknown_is_infeasible():
    program, simplex = undecided_by_dual_simplex(), Simplex()
    rows = program.rows
    lowest = [row.rhs if row.sense == "==" else -np.inf for row in rows]
    simplex.start(np.array(lowest), np.array([row.rhs for row in rows]))
    entries = [(at, *term) for at, row in enumerate(rows) for term in row.terms.items()]
    simplex.add_variables(len(program.costs), Entries(*map(np.array, zip(*entries, strict=True))))
    solution = simplex.solve(np.array(program.costs), np.array(program.uppers), Deadline())
    assert solution.status is Status.INFEASIBLE
