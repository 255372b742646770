"""The most NOx removed at each of evenly spaced budgets (the dissertation's section 3.6.3)."""

import math
from collections.abc import Iterator

import numpy as np

from denox.optimizer.analyses.trade_offs.epsilon_constraint import ANY_COST, BudgetSweep
from denox.optimizer.backends.backends import Backends
from denox.optimizer.solve.scope import proof_scope
from denox.v1 import solve_pb2
from denox.v1.trade_offs_pb2 import ParetoPoint, ParetoRequest, ParetoResponse

_DEFAULT_POINTS = 10
_MIN_POINTS_FOR_FRONT = 3  # for fewer, solving each budget is quicker


def frontier(request: ParetoRequest, backends: Backends) -> Iterator[ParetoResponse]:
    sweep = BudgetSweep(request.fleet, request.options, backends)
    highest_usd = request.high_usd if request.HasField("high_usd") else ANY_COST
    if (request.points or _DEFAULT_POINTS) >= _MIN_POINTS_FOR_FRONT:
        sweep.find_front()
    sweep.find_ends(highest_usd)
    budgets = _budgets(request, sweep)
    yield ParetoResponse(point_count=len(budgets), current_plan=sweep.current_plan)

    sent: dict[float, ParetoPoint] = {}
    for finished, solved in sweep.run(budgets):
        for budget in dict.fromkeys([finished, *(sent if solved else ())]):
            point = _point(budgets.index(budget), budget, sweep.answers.at(budget))
            if budget not in sent or _has_changed(point, sent[budget]):
                sent[budget] = point
                yield ParetoResponse(points=[point])

    statuses = {point.status for point in sent.values()} or {sweep.answers.at(highest_usd).status}
    cheapest = sweep.least_cost
    yield ParetoResponse(
        status=_overall(statuses),
        least_cost_usd=cheapest.plan.cost_usd if cheapest.HasField("plan") else None,
        least_cost_tail_usd=cheapest.plan.tail_usd if cheapest.plan.HasField("tail") else None,
        diagnosis=cheapest.diagnosis if cheapest.HasField("diagnosis") else None,
        scope=proof_scope(request.fleet),
        statistics=sweep.statistics(),
    )


def _budgets(request: ParetoRequest, sweep: BudgetSweep) -> list[float]:
    """The budgets, rising. Default ends are rounded up, so their plans fit them as printed."""
    given = [getattr(request, end) for end in ("low_usd", "high_usd") if request.HasField(end)]
    plans = sweep.least_cost.plan, sweep.answers.at(ANY_COST).plan
    found = [math.ceil(plan.cost_usd) for plan in plans if plan.plants]
    if not (ends := given + found):
        return []
    low = request.low_usd if request.HasField("low_usd") else min(ends)
    high = request.high_usd if request.HasField("high_usd") else max(ends)
    if request.points == 1:
        return [given[0] if given else high]
    return sorted(set(np.linspace(low, high, request.points or _DEFAULT_POINTS).tolist()))


def _point(index: int, budget_usd: float, answer: solve_pb2.SolveResponse) -> ParetoPoint:
    fields = {field.name: value for field, value in answer.ListFields()}
    return ParetoPoint(index=index, budget_usd=budget_usd, **fields)


def _has_changed(point: ParetoPoint, sent: ParetoPoint) -> bool:
    """Whether to send a point again. Once it is proven, a tighter bound alone is no reason."""
    if sent.stop_reason == solve_pb2.STOP_REASON_FINISHED:
        return point.plan != sent.plan
    return point != sent


def _overall(statuses: set[solve_pb2.Status]) -> solve_pb2.Status:
    if not statuses & {solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_FEASIBLE}:
        stopped = solve_pb2.STATUS_NO_PLAN in statuses
        return solve_pb2.STATUS_NO_PLAN if stopped else solve_pb2.STATUS_INFEASIBLE
    proven = statuses <= {solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_INFEASIBLE}
    return solve_pb2.STATUS_OPTIMAL if proven else solve_pb2.STATUS_FEASIBLE
