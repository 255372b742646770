"""The most NOx removed at each of evenly spaced budgets (the dissertation's section 3.6.3)."""

import math
from collections.abc import Iterator

import numpy as np

from denox.api.validate.trade_offs import check_pareto
from denox.optimizer.analyses.trade_offs.epsilon_constraint import ANY_COST, Budgets
from denox.optimizer.backends.backends import Backends
from denox.v1 import solve_pb2
from denox.v1.trade_offs_pb2 import ParetoPoint, ParetoRequest, ParetoResponse

_DEFAULT_POINTS = 10
_POINTS_WORTH_A_SURVEY = 3


def frontier(request: ParetoRequest, backends: Backends) -> Iterator[ParetoResponse]:
    check_pareto(request)
    budgets = Budgets(request.fleet, request.options, backends)
    highest_usd = request.high_usd if request.HasField("high_usd") else ANY_COST
    if (request.points or _DEFAULT_POINTS) >= _POINTS_WORTH_A_SURVEY:
        budgets.survey()
    budgets.find_ends(highest_usd)
    span = _span(request, budgets)
    yield ParetoResponse(point_count=len(span), current_plan=budgets.current_plan)

    sent: dict[float, ParetoPoint] = {}
    for finished, solved in budgets.work_through(span):
        for budget in dict.fromkeys([finished, *(sent if solved else ())]):
            point = _point(span.index(budget), budget, budgets.answer(budget))
            if budget not in sent or _is_news(point, sent[budget]):
                sent[budget] = point
                yield ParetoResponse(points=[point])

    statuses = {point.status for point in sent.values()} or {budgets.answer(highest_usd).status}
    cheapest = budgets.least_cost
    yield ParetoResponse(
        status=_overall(statuses),
        least_cost_usd=cheapest.plan.cost_usd if cheapest.HasField("plan") else None,
        diagnosis=cheapest.diagnosis if cheapest.HasField("diagnosis") else None,
        statistics=budgets.statistics(),
    )


def _span(request: ParetoRequest, budgets: Budgets) -> list[float]:
    """The budgets, rising. Ends are rounded up, so that they allow their plans as printed."""
    given = [getattr(request, end) for end in ("low_usd", "high_usd") if request.HasField(end)]
    plans = budgets.least_cost.plan, budgets.answer(ANY_COST).plan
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


def _is_news(point: ParetoPoint, sent: ParetoPoint) -> bool:
    """A closer bound is no news once the point is proven."""
    if sent.stop_reason == solve_pb2.STOP_REASON_FINISHED:
        return point.plan != sent.plan
    return point != sent


def _overall(statuses: set[solve_pb2.Status]) -> solve_pb2.Status:
    if not statuses & {solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_FEASIBLE}:
        stopped = solve_pb2.STATUS_NO_PLAN in statuses
        return solve_pb2.STATUS_NO_PLAN if stopped else solve_pb2.STATUS_INFEASIBLE
    proven = statuses <= {solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_INFEASIBLE}
    return solve_pb2.STATUS_OPTIMAL if proven else solve_pb2.STATUS_FEASIBLE
