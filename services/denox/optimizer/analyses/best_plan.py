"""The entry point of Solve: the best plan or a plan for a confidence, or else a diagnosis."""

from denox.optimizer.backends.backends import Backends
from denox.optimizer.solve.planner import Planner
from denox.v1.solve_pb2 import STATUS_INFEASIBLE, SolveRequest, SolveResponse


def solve(request: SolveRequest, backends: Backends) -> SolveResponse:
    """The other analyses are imported only when needed, so that a plain solve starts quickly."""
    planner = Planner(
        request.fleet, request.options, backends, trace=request.trace, events=request.events
    )
    if request.options.HasField("confidence_pct"):
        from denox.optimizer.analyses.risk.confidence import solve_for_confidence

        response = solve_for_confidence(request, planner, backends)
    else:
        response = planner.solve()
    if response.status == STATUS_INFEASIBLE:
        from denox.optimizer.analyses.diagnosis import add_diagnosis

        add_diagnosis(planner, response)
    response.current_plan.CopyFrom(planner.current_plan)
    return response
