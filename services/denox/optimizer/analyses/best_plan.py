"""The entry point of Solve: the best plan or a plan for a confidence, or else a diagnosis.

The other analyses are imported only when needed, so that a plain solve starts quickly.
"""

from denox.optimizer.backends.backends import Backends
from denox.optimizer.solve.planner import Planner
from denox.optimizer.solve.scope import proof_scope
from denox.rpc.telemetry import metrics
from denox.v1.solve_pb2 import STATUS_INFEASIBLE, STOP_REASON_FINISHED, SolveRequest, SolveResponse

_SHARE_ALONE = 1 / 4  # of the time that is left, for the search of each plant alone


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
    if _has_plant_without_schedule(planner):
        return planner, _infeasible(request, planner)
    return planner, planner.solve()


def _has_plant_without_schedule(planner: Planner) -> bool:
    """Whether one plant fails even alone. That takes far less than a round of pricing."""
    problem, pool = planner.problem(), planner.pool
    suspects = [plant for plant in range(problem.plants) if not pool.of(plant)]
    if not (suspects and problem.is_coupled and planner.method_name == "pricing"):
        return False
    from denox.optimizer.what_if.solves import VariantSolver

    solver = VariantSolver(planner.backends, planner.deadline.share(_SHARE_ALONE))
    return not all(solver.search_alone(problem.fleet, suspects).values())


def _infeasible(request: SolveRequest, planner: Planner) -> SolveResponse:
    statistics = planner.backends.take_statistics()
    statistics.rounds = 1
    metrics.record_solve(planner.method_name, "infeasible", statistics, None)
    return SolveResponse(
        status=STATUS_INFEASIBLE,
        stop_reason=STOP_REASON_FINISHED,
        scope=proof_scope(request.fleet),
        statistics=statistics,
    )
