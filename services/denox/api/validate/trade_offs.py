"""Check the requests of Pareto and Compare."""

from denox.api.validate.collector import ProblemList, collecting
from denox.api.validate.fleet import check_fleet, check_pool_size
from denox.api.validate.options import check_options
from denox.api.validate.ranges import Range
from denox.api.validate.wording import number
from denox.v1.fleet_pb2 import Fleet
from denox.v1.solve_pb2 import SolveOptions
from denox.v1.trade_offs_pb2 import CompareRequest, ParetoRequest

_SPAN = (Range("low_usd", 0, 1e18), Range("high_usd", 0, 1e18), Range("points", 1, 200))


def check_pareto(request: ParetoRequest) -> None:
    with collecting() as found:
        check_several_solves(found, request.fleet, request.options)
        in_range = found.numbers((), request, _SPAN)
        if in_range and request.HasField("low_usd") and request.HasField("high_usd"):
            _check_ends(found, request)


def check_compare(request: CompareRequest) -> None:
    with collecting() as found:
        check_several_solves(found, request.fleet, request.options)


def check_several_solves(found: ProblemList, fleet: Fleet, options: SolveOptions) -> None:
    """Check the fleet and the options of an operation that solves more than once."""
    check_pool_size(found, fleet, check_fleet(found, fleet))
    check_options(found, options)
    if options.solver.HasField("cutoff"):
        found.add(("options", "solver"), "cutoff", "A cutoff is only for a single solve.")
    if options.HasField("confidence_pct"):
        found.add(("options",), "confidence_pct", "A confidence is only for a single solve.")


def _check_ends(found: ProblemList, request: ParetoRequest) -> None:
    """Check that the lowest and highest budget fit each other and the number of points."""
    low, high = number(request.low_usd), number(request.high_usd)
    if request.low_usd > request.high_usd:
        found.add((), "low_usd", f"{low} is above the highest budget, {high}.")
    elif request.points == 1 and request.low_usd < request.high_usd:
        advice = "Give one budget, or two points or more."
        found.add((), "points", f"One point cannot span {low} to {high}. {advice}")
