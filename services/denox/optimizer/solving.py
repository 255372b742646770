"""One solve, from its request to its response."""

import math

from denox.optimizer.columns import Pool
from denox.optimizer.methods import METHODS
from denox.optimizer.plans import columns_of, with_schedules
from denox.optimizer.problem import Problem
from denox.optimizer.progress import DEFAULT_GAP, Progress, relative_gap
from denox.optimizer.services import Services
from denox.serving import metrics
from denox.v1 import optimizer_pb2
from denox.v1.optimizer_pb2 import SolveRequest, SolveResponse
from denox.v1.plan_pb2 import Plan

_PROVEN = (optimizer_pb2.STATUS_OPTIMAL, optimizer_pb2.STATUS_INFEASIBLE)


def solve(request: SolveRequest, services: Services) -> SolveResponse:
    options, problem = request.options, Problem.of(request.fleet)
    method = options.method or optimizer_pb2.METHOD_PRICING
    gap = options.gap if options.HasField("gap") else DEFAULT_GAP
    deadline = services.deadline.within(options.time_limit_seconds or None)
    current_plan = services.simulate(request.fleet, trace=request.trace)

    pool, best = Pool(problem.plants), Progress(problem, gap, deadline)
    _start_from(current_plan, pool, best)
    METHODS[method](best, services, pool)
    stages = [best]
    if best.plan and not problem.is_least_cost:
        stages.append(Progress(problem.cheapest_as_good_as(best.value), gap, deadline))
        stages[-1].offer(best.plan)
        METHODS[method](stages[-1], services, pool)

    response = _response(stages, services, request.trace)
    response.current_plan.CopyFrom(current_plan)
    metrics.record_solve(
        optimizer_pb2.Method.Name(method).removeprefix("METHOD_").lower(),
        optimizer_pb2.Status.Name(response.status).removeprefix("STATUS_").lower(),
        response.statistics,
        response.gap if response.HasField("gap") else None,
    )
    return response


def _start_from(plan: Plan, pool: Pool, progress: Progress) -> None:
    """With the current plan in hand, a solve that stops early is never worse than it."""
    columns = columns_of(plan, progress.problem.fleet)
    for plant, column in columns.items():
        pool.add(plant, [column])
    if len(columns) == progress.problem.plants:
        progress.offer(list(columns.values()))


def _response(stages: list[Progress], services: Services, trace: bool) -> SolveResponse:
    """The first stage has the proof, and the last the plan."""
    first, last, problem = stages[0], stages[-1], stages[0].problem
    response = SolveResponse(status=first.status, stop_reason=_stop_reason(stages))
    bound = first.bound
    if last.plan:
        planned = with_schedules(problem.fleet, [column.schedule for column in last.plan])
        response.plan.CopyFrom(services.simulate(planned, trace=trace))
        if response.plan.violations:
            raise AssertionError(f"the plan found is not allowed: {response.plan.violations[0]}")
        value = problem.value(last.plan)
        bound = min(bound, value)
        if (gap := relative_gap(value, bound)) is not None:
            response.gap = gap
    if math.isfinite(bound):
        response.bound = problem.in_own_units(bound)
    response.statistics.CopyFrom(services.statistics())
    response.statistics.rounds = sum(stage.rounds for stage in stages)
    response.statistics.cuts = sum(stage.cuts for stage in stages)
    return response


def _stop_reason(stages: list[Progress]) -> optimizer_pb2.StopReason:
    if all(stage.status in _PROVEN for stage in stages):
        return optimizer_pb2.STOP_REASON_FINISHED
    if stages[-1].deadline.expired:
        return optimizer_pb2.STOP_REASON_TIME_LIMIT
    return optimizer_pb2.STOP_REASON_SEARCH_LIMIT
