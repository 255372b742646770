"""CBC's command line, and the reading of what it leaves behind."""

import math
import re
import signal
import tempfile
from pathlib import Path

import numpy as np

from denox.optimizer.solver import child, pulp_adapter
from denox.optimizer.solver.program import Program
from denox.optimizer.solver.solution import Solution, SolverError, Status, safely_below
from denox.serving.deadline import Deadline

_LEAST_INCREMENT = 1e-7
_MOST_EXCESS = 1e-6

# At its defaults CBC 2.10 calls the second best of two near ties optimal now and then. With
# preprocessing always off, an "infeasible" also needs no second run to confirm it.
_EXACT = "-presolve off -preprocess off -cuts off"
_TOLERANCES = "-primalTolerance 1e-9 -dualTolerance 1e-9 -integerTolerance 1e-9"
_AFTER_A_FAILURE = "-heuristics off -scaling off"
_LOWER_BOUND = re.compile(r"^Lower bound:\s+(-?\d+\.(\d+))\s*$", re.MULTILINE)


def solve(
    program: Program, deadline: Deadline, *, relaxed: bool, gap: float, cutoff: float
) -> Solution:
    """An LP takes no gap or cutoff. A solution may lie a rounding error above the cutoff."""
    try:
        return _attempt(program, deadline, relaxed, gap, cutoff, "")
    except SolverError:
        return _attempt(program, deadline, relaxed, gap, cutoff, _AFTER_A_FAILURE)


def _attempt(
    program: Program, deadline: Deadline, relaxed: bool, gap: float, cutoff: float, extra: str
) -> Solution:
    action = "-initialSolve" if relaxed else _branch_and_bound(gap, cutoff)
    # Names are relative to the folder, so that its path never passes through CBC's parser. The
    # binary file has every digit; the text file is there for its first line.
    arguments = f"in.mps {_EXACT} {_TOLERANCES} {extra} {action} -solution out.txt -saveS out.bin"
    try:
        with tempfile.TemporaryDirectory(prefix="denox-") as name:
            folder = Path(name)
            pulp_adapter.write_mps(program, folder / "in.mps", relaxed=relaxed)
            if deadline.expired:
                return Solution(Status.STOPPED)
            ended = child.run([pulp_adapter.cbc_executable(), *arguments.split()], folder, deadline)
            if ended.interrupted or ended.code == -signal.SIGINT or "ctrl-c" in ended.log:
                if relaxed or ended.code:
                    return Solution(Status.STOPPED)
                return _stopped(program, folder, ended.log, gap, cutoff)
            return _finished(program, folder, ended, relaxed, gap, cutoff)
    except OSError as error:
        raise SolverError(f"cannot use a temporary folder for CBC: {error}") from error


def _branch_and_bound(gap: float, cutoff: float) -> str:
    # CBC tests its allowable gap only now and then. The increment prunes by it at every node.
    options = f"-ratioGap 0 -allowableGap {gap:.17g} -increment {max(gap, _LEAST_INCREMENT):.17g}"
    return f"{options} -cutoff {cutoff:.17g} -solve" if cutoff < math.inf else f"{options} -solve"


def _finished(
    program: Program, folder: Path, ended: child.Exit, relaxed: bool, gap: float, cutoff: float
) -> Solution:
    if ended.code or not (folder / "out.txt").exists():
        raise SolverError(f"CBC failed with exit status {ended.code}: {ended.log[-200:].strip()}")
    with (folder / "out.txt").open() as lines:
        headline = lines.readline().strip()
    if headline.startswith(("Infeasible", "Integer infeasible")):
        return Solution(Status.INFEASIBLE, bound=safely_below(cutoff))
    if not headline.startswith("Optimal"):
        raise SolverError(f"CBC found no optimum: {headline}")
    found = _read(program, folder, relaxed)
    if found.values is None:
        raise SolverError("CBC's optimum breaks the program's rows")
    bound = safely_below(min(found.objective - gap, cutoff))
    return Solution(Status.OPTIMAL, found.values, found.objective, bound, found.duals)


def _stopped(program: Program, folder: Path, log: str, gap: float, cutoff: float) -> Solution:
    """An LP cut short can pass for infeasible, so CBC's own verdict is not used here."""
    found = _read(program, folder, relaxed=False)
    bound = -math.inf
    if "Continuous objective value is" in log and (printed := _LOWER_BOUND.search(log)):
        open_nodes = float(printed[1]) - 10 ** -len(printed[2])
        bound = safely_below(min(open_nodes, found.objective - gap, cutoff))
    return Solution(Status.STOPPED, found.values, found.objective, bound)


def _read(program: Program, folder: Path, relaxed: bool) -> Solution:
    """The saved values, if they do solve the program."""
    rows, columns = len(program.rows), len(program.costs)
    path = folder / "out.bin"
    # Two 32-bit counts and the objective; then row activities, duals, values and reduced costs.
    if not path.exists() or path.stat().st_size != 16 * (1 + rows + columns):
        return Solution(Status.STOPPED)
    numbers = np.fromfile(path, dtype=np.float64, offset=16)
    values = numbers[2 * rows : 2 * rows + columns]
    if not relaxed:
        values = np.where(program.integers, values.round(), values)
    if not program.excess(values) <= _MOST_EXCESS:
        return Solution(Status.STOPPED)
    duals = numbers[rows : 2 * rows] if relaxed else None
    return Solution(Status.STOPPED, values, program.objective(values), duals=duals)
