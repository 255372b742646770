"""The methods. Each works on a SolveState until that is done, or until it can do no more.

A method that cannot serve a problem raises InvalidRequestError before it does any work.
"""

from collections.abc import Callable
from importlib import import_module

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.state import SolveState
from denox.v1 import solve_pb2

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


def load(method: int) -> Method:
    solve: Method = import_module(f"{__name__}.{METHODS[method]}").solve
    return solve
