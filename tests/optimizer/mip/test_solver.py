import math
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from denox.optimizer.mip import Program, Solution, Status, child
from denox.rpc.deadline import Deadline
from tests.optimizer.mip.programs import cover, market_split

pytestmark = pytest.mark.filterwarnings("error")


def test_a_program_can_be_added_to_and_solved_again(solve):
    program = cover()
    assert solve(program, relaxed=True).objective == pytest.approx(5.5)
    first = solve(program)
    assert (first.status, first.values.tolist(), first.duals) == (Status.OPTIMAL, [0, 0, 1], None)
    assert 6 - 1e-6 < first.bound <= 6
    program.add_row([2], [1], "<=", 0)
    assert solve(program).objective == 7
    program.add_variable(-2, upper=3)
    assert solve(program).objective == 1


def test_duals_are_the_slopes_of_the_objective_to_full_precision(solve):
    program = Program()
    x, y, z = (program.add_variable(cost, upper=math.inf) for cost in (1 / 3, 5, -1 / 7))
    program.add_row([x, y], [1, 1], ">=", 4)
    program.add_row([x], [1], "<=", 1)
    program.add_row([], [], "<=", 1)
    program.add_row([z], [1], "==", 2)
    found = solve(program, relaxed=True)
    assert found.values == pytest.approx([1, 3, 2])
    assert found.duals == pytest.approx([5, 1 / 3 - 5, 0, -1 / 7], abs=1e-11)


@pytest.mark.parametrize("relaxed", [False, True])
def test_variables_in_no_row_and_rows_with_no_variable_keep_their_places(solve, relaxed):
    program = Program()
    assert solve(program, relaxed=relaxed).objective == 0
    for cost in (0, -1, 2):
        program.add_variable(cost)
    assert solve(program, relaxed=relaxed).values[1:].tolist() == [1, 0]
    program.add_row([], [], "==", 0)
    program.add_row([2, 2], [0.5, 0.5], ">=", 1)
    assert solve(program, relaxed=relaxed).values[1:].tolist() == [1, 1]
    program.add_row([0], [0], ">=", 1)
    assert solve(program, relaxed=relaxed).status is Status.INFEASIBLE


def test_an_integer_without_an_upper_bound_goes_past_one(solve):
    program = Program()
    program.add_row([program.add_variable(-1, upper=math.inf)], [2], "<=", 15)
    assert solve(program).values.tolist() == [7]


def test_a_program_can_be_infeasible_only_in_whole_numbers(solve):
    program = cover()
    program.add_row([0, 1, 2], [2, 2, 2], "==", 3)
    assert solve(program, relaxed=True).status is Status.OPTIMAL
    assert (solve(program).status, solve(program).bound) == (Status.INFEASIBLE, math.inf)
    program.add_row([0, 1], [1, 1], ">=", 3)
    assert solve(program, relaxed=True).status is Status.INFEASIBLE


@pytest.mark.parametrize(("relaxed", "optimum"), [(False, 6), (True, 5.5)])
def test_only_solutions_below_the_cutoff_count(solve, relaxed, optimum):
    assert solve(cover(), relaxed=relaxed, cutoff=optimum).status is Status.INFEASIBLE
    assert solve(cover(), relaxed=relaxed, cutoff=optimum + 1e-4).objective == optimum


@pytest.mark.parametrize("relaxed", [False, True])
def test_an_unbounded_program_proves_nothing_and_is_logged(solve, relaxed, caplog):
    program = cover()
    program.add_row([program.add_variable(-1, upper=math.inf)], [1], ">=", 1)
    assert solve(program, relaxed=relaxed) == Solution(Status.STOPPED)
    assert "nbounded" in caplog.text


def test_figures_that_cbc_would_misread_are_refused():
    with pytest.raises(ValueError, match="cost nan"):
        Program().add_variable(math.nan)
    with pytest.raises(ValueError, match="finite"):
        cover().add_row([0], [1], "<=", math.inf)
    with pytest.raises(ValueError, match="does not have"):
        cover().add_row([-1], [1], "<=", 1)


def test_a_deadline_gives_the_best_solution_so_far_with_a_true_bound(solver):
    program = market_split()
    found = solver.solve(program, Deadline().within(1))
    assert found.status is Status.STOPPED
    assert program.excess(found.values) < 1e-6
    assert 0.99 < found.bound <= 1 < found.objective


def test_cancelling_stops_a_solve_that_has_no_time_limit(solver):
    at = time.monotonic() + 0.3
    found = solver.solve(market_split(), Deadline(cancelled=lambda: time.monotonic() > at))
    assert found.status is Status.STOPPED
    assert found.bound <= 1


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_child_that_ignores_the_interrupt_is_killed(tmp_path):
    script = "trap '' INT; echo Node 1; echo Result; touch ready; exec sleep 60"
    deadline = Deadline(cancelled=(tmp_path / "ready").exists)
    ended = child.run(["sh", "-c", script], tmp_path, deadline, re.compile("Node"))
    assert ended == (-9, "Result\n", True)


def test_threads_share_a_solver_under_a_path_with_spaces_and_leave_nothing(
    solver, tmp_path, monkeypatch
):
    folder = tmp_path / "my temp -files"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: solver.solve(cover(), Deadline()).objective, range(8)))
    assert found == [6] * 8
    assert solver.seconds > 0
    assert not list(folder.iterdir())


def test_pulp_is_not_imported_until_a_program_is_solved():
    script = "import sys, denox.optimizer.mip; sys.exit('pulp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_program_that_only_whole_numbers_make_infeasible_is_infeasible(solve):
    program = Program()
    for cost in (1e4, 3444, 0):
        program.add_variable(cost)
    program.add_row([0], [1], "==", 1)
    program.add_row([1, 2], [1, 1], "==", 1)
    program.add_row([0, 1], [1, 0.344], "<=", 1.148)
    program.add_row([0, 2], [1, 0.299], "<=", 1.255)
    assert solve(program, relaxed=True).status is Status.OPTIMAL
    assert solve(program).status is Status.INFEASIBLE
