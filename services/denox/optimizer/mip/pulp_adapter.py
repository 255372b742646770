"""All use of PuLP, which writes the model files and ships the CBC executable.

PuLP does not run CBC here. It would split a path at its spaces, could not be cancelled, and
would read back only eight digits. It is imported on first use: many solves need no program.
"""

import math
import os
import shutil
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal

from denox.optimizer.mip.names import portable
from denox.optimizer.mip.program import Program
from denox.optimizer.mip.solution import SolverError


def write_mps(program: Program, path: Path, *, relaxed: bool) -> None:
    """The file keeps the program's order of rows and variables."""
    # PuLP sorts variables by name, hence the leading zeros.
    variables = [f"x{index:07d}" for index in range(len(program.costs))]
    rows = [f"r{index:07d}" for index in range(len(program.rows))]
    _problem(program, variables, rows).writeMPS(str(path), mip=not relaxed)


def model_text(program: Program, form: Literal["lp", "mps"]) -> str:
    """The program as a CPLEX LP or a free MPS file, to 12 digits, with its names made portable."""
    rows = portable([row.name for row in program.rows], "r")
    problem = _problem(program, portable(program.names, "x"), rows)
    try:
        with tempfile.TemporaryDirectory(prefix="denox-") as folder:
            path = Path(folder, "model")
            {"lp": problem.writeLP, "mps": problem.writeMPS}[form](str(path))
            return path.read_text()
    except OSError as error:
        raise SolverError(f"cannot use a temporary folder for the model: {error}") from error


def _problem(program: Program, names: Sequence[str], row_names: Sequence[str]) -> Any:
    import pulp

    problem = pulp.LpProblem("denox", pulp.LpMinimize)
    variables = [
        problem.add_variable(
            name,
            0,
            upper if upper < math.inf else None,
            pulp.LpInteger if integer else pulp.LpContinuous,
        )
        for name, upper, integer in zip(names, program.uppers, program.integers, strict=True)
    ]
    # Zero costs stay in, or a variable that is in no row would be left out of the file.
    problem.setObjective(pulp.LpAffineExpression(zip(variables, program.costs, strict=True)))
    senses = {"<=": pulp.LpConstraintLE, ">=": pulp.LpConstraintGE, "==": pulp.LpConstraintEQ}
    for name, row in zip(row_names, program.rows, strict=True):
        terms = pulp.LpAffineExpression((variables[at], factor) for at, factor in row.terms.items())
        problem.addConstraint(pulp.LpConstraint(terms, senses[row.sense], name, row.rhs))
    return problem


@cache
def cbc_executable() -> str:
    """The CBC that PuLP ships, or else one on the PATH."""
    from pulp.apis import coin_api

    shipped = coin_api.COIN_CMD.executableExtension(coin_api.pulp_cbc_path)
    found = shipped if os.access(shipped, os.X_OK) else shutil.which("cbc")
    if found is None:
        raise SolverError("PuLP has no CBC for this machine. Install cbc and put it on the PATH.")
    return str(Path(found).resolve())
