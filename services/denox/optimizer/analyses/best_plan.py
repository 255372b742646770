"""The entry point of Solve: the best plan or a plan for a confidence, or else a diagnosis.

The other analyses are imported only when needed, so that a plain solve starts quickly.
"""

from denox.optimizer.backends.backends import Backends
from denox.optimizer.solve.planner import Planner
from denox.v1.solve_pb2 import STATUS_INFEASIBLE, SolveRequest, SolveResponse


def solve(request: SolveRequest, backends: Backends) -> SolveResponse:
    planner, response = _solve(request, backends)
    if response.status == STATUS_INFEASIBLE:
        from denox.optimizer.analyses.diagnosis import add_diagnosis
        from denox.optimizer.analyses.partial_plan import add_partial_plan

        groups = planner.problem().linked_groups()
        add_diagnosis(planner, response, share=1 / 2 if groups[1:] else 1)
        if groups[1:]:
            add_partial_plan(response, request, groups, planner, lambda *both: _solve(*both)[1])
    response.current_plan.CopyFrom(planner.current_plan)
    return response


def _solve(request: SolveRequest, backends: Backends) -> tuple[Planner, SolveResponse]:
    planner = Planner(
        request.fleet, request.options, backends, trace=request.trace, events=request.events
    )
    if request.options.HasField("confidence_pct"):
        from denox.optimizer.analyses.risk.confidence import solve_for_confidence

        return planner, solve_for_confidence(request, planner, backends)
    return planner, planner.solve()
