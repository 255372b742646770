"""Runs CBC as a process, and reads its log and its solution files."""

import math
import re
import signal
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from denox.optimizer.mip import child, pulp_adapter
from denox.optimizer.mip.program import Program
from denox.optimizer.mip.solution import Solution, SolverError, Status, safely_below
from denox.optimizer.mip.task import TOLERANCE, SolverTask, checked
from denox.rpc.deadline import Deadline

_LEAST_INCREMENT = 1e-7

# With its default settings, CBC 2.10 sometimes calls the worse of two near ties optimal. With
# preprocessing always off, a verdict of "infeasible" also needs no second run to confirm it.
_EXACT = "-presolve off -preprocess off -cuts off"
_TOLERANCES = f"-primalTolerance {TOLERANCE} -dualTolerance {TOLERANCE}"
# These are tested against brute force. Knapsack cuts are left out: they can cut off an optimum.
_SAFE_CUTS = "clique gomory mixedIntegerRounding probing zeroHalf twoMir flowCover"
_AFTER_A_FAILURE = "-heuristics off -scaling off -cuts off"
_LOOSER = f"-primalTolerance {100 * TOLERANCE:g}"
# CBC reports a discarded solution only at log level 2, which also prints lines for every node.
_DISCARDED = "Cbc0021I"
_NOISE = re.compile(rf"Node |(?!{_DISCARDED})C\w\w\d{{4}}I")
# The binary file has the values in full precision. Only the text file's first line is read.
_OUTPUT = "-solution out.txt -saveS out.bin"
_RULED_OUT_BY_BOUNDS = "Problem is infeasible - tightenPrimalBounds"
# CBC's flag for each field of SolverOptions.
_SETTINGS = {
    "cut_depth": "-cutDepth",
    "max_nodes": "-maxNodes",
    "cut_passes": "-passCuts",
    "strong_branching": "-strongBranching",
}
_LOWER_BOUND = re.compile(r"^Lower bound:\s+(-?\d+\.(\d+))\s*$", re.MULTILINE)


def solve(program: Program, deadline: Deadline, task: SolverTask) -> Solution:
    try:
        return _confirmed(program, deadline, task, "")
    except SolverError:
        return _confirmed(program, deadline, task, _AFTER_A_FAILURE)


def _confirmed(program: Program, deadline: Deadline, task: SolverTask, extra: str) -> Solution:
    """Run CBC, and run it again at a looser tolerance if it has discarded a solution.

    CBC drops a node and its whole subtree if the node's solution violates a row by about the
    tolerance. At the looser tolerance that solution counts, so the runs do not lose the same node.
    """
    first, log = _attempt(program, deadline, task, extra)
    if _DISCARDED not in log or task.integer_tolerance > TOLERANCE:
        return first
    second, _ = _attempt(program, deadline, task, f"{extra} {_LOOSER}")
    best = min(first, second, key=lambda solution: solution.objective)
    status = Status.STOPPED if Status.STOPPED in (first.status, second.status) else best.status
    return replace(best, status=status, bound=min(first.bound, second.bound))


def _attempt(
    program: Program, deadline: Deadline, task: SolverTask, extra: str
) -> tuple[Solution, str]:
    """Run CBC once. Returns its solution and its log."""
    action = f"{extra} -initialSolve" if task.relaxed else f"{_search(task)} {extra} -solve"
    # Names are relative to the folder, so that its path never passes through CBC's parser.
    command = [pulp_adapter.cbc_executable(), *f"in.mps {_EXACT} {_TOLERANCES} {action}".split()]
    try:
        with tempfile.TemporaryDirectory(prefix="denox-") as name:
            folder = Path(name)
            pulp_adapter.write_mps(program, folder / "in.mps", relaxed=task.relaxed)
            if deadline.expired:
                return Solution(Status.STOPPED), ""
            ended = child.run([*command, *_OUTPUT.split()], folder, deadline, _NOISE)
            if ended.code == -signal.SIGSEGV:
                # CBC crashes as it writes its verdict if bounds alone rule out every solution.
                ended = child.run(command, folder, deadline, _NOISE)
                if not ended.code and _RULED_OUT_BY_BOUNDS in ended.log:
                    return Solution(Status.INFEASIBLE, bound=safely_below(task.cutoff)), ended.log
            return _answer(program, folder, ended, task), ended.log
    except OSError as error:
        raise SolverError(f"cannot use a temporary folder for CBC: {error}") from error


def _answer(program: Program, folder: Path, ended: child.Exit, task: SolverTask) -> Solution:
    signalled = ended.interrupted or ended.code == -signal.SIGINT or "ctrl-c" in ended.log
    if signalled and (task.relaxed or ended.code):
        return Solution(Status.STOPPED)
    if signalled or "Stopped on node limit" in ended.log:
        return _stopped(program, folder, ended.log, task)
    return _finished(program, folder, ended, task)


def _search(task: SolverTask) -> str:
    """The command-line flags for branch and bound."""
    options = task.options
    # CBC tests its allowable gap only now and then. The increment prunes at every node, but
    # also passes over solutions that are better by less, so it is smaller.
    words = [
        f"-integerTolerance {task.integer_tolerance:.17g} -ratioGap 0 -log 2",
        f"-allowableGap {task.gap:.17g} -increment {max(task.gap / 4, _LEAST_INCREMENT):.17g}",
    ]
    if task.cutoff < math.inf:
        words.append(f"-cutoff {task.cutoff:.17g}")
    if options.cut_depth or options.cut_passes:
        words += [f"-{generator}Cuts ifmove" for generator in _SAFE_CUTS.split()]
    given = (name for name in _SETTINGS if options.HasField(name))
    return " ".join([*words, *(f"{_SETTINGS[name]} {getattr(options, name)}" for name in given)])


def _finished(program: Program, folder: Path, ended: child.Exit, task: SolverTask) -> Solution:
    if ended.code or not (folder / "out.txt").exists():
        raise SolverError(f"CBC failed with exit status {ended.code}: {ended.log[-200:].strip()}")
    with (folder / "out.txt").open() as lines:
        headline = lines.readline().strip()
    if headline.startswith(("Infeasible", "Integer infeasible")):
        return Solution(Status.INFEASIBLE, bound=safely_below(task.cutoff))
    if not headline.startswith("Optimal"):
        raise SolverError(f"CBC found no optimum: {headline}")
    found = _read(program, folder, task.relaxed)
    if found.values is None:
        raise SolverError("CBC's optimum breaks the program's rows")
    bound = safely_below(min(found.objective - task.gap, task.cutoff))
    return replace(found, status=Status.OPTIMAL, bound=bound)


def _stopped(program: Program, folder: Path, log: str, task: SolverTask) -> Solution:
    """Read an interrupted run. CBC may call an interrupted LP infeasible, so ignore its verdict."""
    found = _read(program, folder, relaxed=False)
    if "Continuous objective value is" in log and (printed := _LOWER_BOUND.search(log)):
        open_nodes = float(printed[1]) - 10 ** -len(printed[2])
        bound = min(open_nodes, found.objective - task.gap, task.cutoff)
        return replace(found, bound=safely_below(bound))
    return found


def _read(program: Program, folder: Path, relaxed: bool) -> Solution:
    """Read the saved values, and keep them if they are feasible."""
    rows, columns = len(program.rows), len(program.costs)
    path = folder / "out.bin"
    # Two 32-bit counts and the objective; then row activities, duals, values and reduced costs.
    if not path.exists() or path.stat().st_size != 16 * (1 + rows + columns):
        return Solution(Status.STOPPED)
    numbers = np.fromfile(path, dtype=np.float64, offset=16)
    duals = numbers[rows : 2 * rows] if relaxed else None
    return checked(program, numbers[2 * rows : 2 * rows + columns], duals)
