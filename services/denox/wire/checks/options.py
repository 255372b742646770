"""Checks of how to solve."""

from denox.v1.solve_pb2 import SOLVER_HIGHS, SolveOptions
from denox.wire.checks.fields import Findings
from denox.wire.checks.limits import Range

_SOLVE_OPTIONS = (Range("gap", 0, 1), Range("time_limit_seconds", 1e-9, 1e9))
_ONLY_CBC = (
    Range("cut_depth", 1, 1e6),
    Range("cut_passes", 0, 1e6),
    Range("strong_branching", 0, 1e6),
)
_SOLVER_OPTIONS = (
    Range("cutoff", 0, 1e18),
    Range("integer_tolerance", 1e-9, 0.5),
    Range("seconds", 1e-9, 1e9),
    Range("max_nodes", 0, 1e9),
    *_ONLY_CBC,
)


def check_options(found: Findings, options: SolveOptions) -> None:
    found.choices(("options",), options, "method")
    found.numbers(("options",), options, _SOLVE_OPTIONS)
    path, solver = ("options", "solver"), options.solver
    found.choices(path, solver, "solver")
    found.numbers(path, solver, _SOLVER_OPTIONS)
    if solver.solver == SOLVER_HIGHS:
        given = {field.name for field, _ in solver.ListFields()}
        for setting in _ONLY_CBC:
            if setting.field in given:
                found.add(path, setting.field, "Only CBC has this setting, and HiGHS was chosen.")
