"""Check the options of a solve, and the settings of its MIP solver."""

from denox.api.validate.collector import ProblemList
from denox.api.validate.ranges import Range
from denox.v1.solve_pb2 import METHOD_PRICING, SOLVER_HIGHS, SolveOptions

_SOLVE_OPTIONS = (
    Range("gap", 0, 1),
    Range("time_limit_seconds", 1e-9, 1e9),
    Range("confidence_pct", 50, 99.9),
)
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


def check_options(found: ProblemList, options: SolveOptions) -> None:
    found.choices(("options",), options)
    found.numbers(("options",), options, _SOLVE_OPTIONS)
    path, solver = ("options", "solver"), options.solver
    found.choices(path, solver)
    found.numbers(path, solver, _SOLVER_OPTIONS)
    if options.HasField("confidence_pct"):
        if options.method and options.method != METHOD_PRICING:
            found.add(("options",), "method", "Only the method pricing can plan for a confidence.")
        if solver.HasField("cutoff"):
            found.add(path, "cutoff", "A cutoff cannot be used together with a confidence.")
    if solver.solver == SOLVER_HIGHS:
        for setting in _ONLY_CBC:
            if solver.HasField(setting.field):
                found.add(path, setting.field, "Only CBC has this setting, and HiGHS was chosen.")
