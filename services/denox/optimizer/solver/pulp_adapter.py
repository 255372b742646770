"""Every call to PuLP: it writes the model, and it ships CBC.

PuLP does not run CBC here. It would split a path at its spaces, could not be cancelled, and
would read back only eight digits. It is imported on first use: many solves need no program.
"""

import math
import os
import shutil
from functools import cache
from pathlib import Path

from denox.optimizer.solver.program import Program
from denox.optimizer.solver.solution import SolverError


def write_mps(program: Program, path: Path, *, relaxed: bool) -> None:
    """Keeps the program's order of rows and variables."""
    import pulp

    problem = pulp.LpProblem("denox", pulp.LpMinimize)
    # PuLP sorts variables by name, hence the leading zeros.
    variables = [
        problem.add_variable(
            f"x{index:07d}",
            0,
            upper if upper < math.inf else None,
            pulp.LpInteger if integer else pulp.LpContinuous,
        )
        for index, (upper, integer) in enumerate(zip(program.uppers, program.integers, strict=True))
    ]
    # Zero costs stay in, or a variable that is in no row would be left out of the file.
    problem.setObjective(pulp.LpAffineExpression(zip(variables, program.costs, strict=True)))
    senses = {"<=": pulp.LpConstraintLE, ">=": pulp.LpConstraintGE, "==": pulp.LpConstraintEQ}
    for index, row in enumerate(program.rows):
        terms = pulp.LpAffineExpression((variables[at], factor) for at, factor in row.terms.items())
        problem.addConstraint(pulp.LpConstraint(terms, senses[row.sense], f"r{index:07d}", row.rhs))
    problem.writeMPS(str(path), mip=not relaxed)


@cache
def cbc_executable() -> str:
    """The CBC that PuLP ships, or else one on the PATH."""
    from pulp.apis import coin_api

    shipped = coin_api.COIN_CMD.executableExtension(coin_api.pulp_cbc_path)
    found = shipped if os.access(shipped, os.X_OK) else shutil.which("cbc")
    if found is None:
        raise SolverError("PuLP has no CBC for this machine. Install cbc and put it on the PATH.")
    return str(Path(found).resolve())
