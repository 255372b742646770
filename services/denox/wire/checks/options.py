"""Checks of how to solve."""

from denox.v1.solve_pb2 import SolveOptions
from denox.wire.checks.fields import Findings
from denox.wire.checks.limits import Range

_SOLVE_OPTIONS = (Range("gap", 0, 1), Range("time_limit_seconds", 1e-9, 1e9))


def check_options(found: Findings, options: SolveOptions) -> None:
    found.choices(("options",), options, "method")
    found.numbers(("options",), options, _SOLVE_OPTIONS)
