"""The methods. Each works on a SolveState until that is done, or until it can do no more.

A method that cannot serve a problem raises InvalidRequestError before it does any work.
"""

from collections.abc import Callable
from importlib import import_module

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.state import SolveState
from denox.v1 import solve_pb2
from denox.v1.fleet_pb2 import Fleet

Method = Callable[[SolveState, Backends, ColumnPool], None]

# Modules of this package, each with a Method called `solve`.
METHODS: dict[int, str] = {
    solve_pb2.METHOD_PRICING: "pricing",
    solve_pb2.METHOD_SGO: "sgo",
    solve_pb2.METHOD_RELAXED: "flow.relaxed",
    solve_pb2.METHOD_SINGLE_CUT: "flow.single_cut",
    solve_pb2.METHOD_MULTI_CUT: "flow.multi_cut",
    solve_pb2.METHOD_AVERAGE_RP: "flow.average_rp",
    solve_pb2.METHOD_LIFTED_CUT: "flow.lifted_cut",
}


def check(method: int, fleet: Fleet, backends: Backends) -> None:
    """Refuse a fleet as the method would, so that no other work comes before that refusal."""
    if method == solve_pb2.METHOD_SGO:
        from denox.optimizer.methods.sgo import check_reach

        check_reach(fleet, backends)
    elif method != solve_pb2.METHOD_PRICING:
        from denox.api.validate.flow import check_flow_method

        check_flow_method(fleet, method)


def load(method: int) -> Method:
    solve: Method = import_module(f"{__name__}.{METHODS[method]}").solve
    return solve
