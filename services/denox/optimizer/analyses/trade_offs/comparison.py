"""The four plans of the dissertation's Table 3.3."""

from denox.api.validate.trade_offs import check_compare
from denox.optimizer.analyses.trade_offs.epsilon_constraint import ANY_COST, Budgets
from denox.optimizer.backends.backends import Backends
from denox.v1.trade_offs_pb2 import CompareRequest, CompareResponse


def compare(request: CompareRequest, backends: Backends) -> CompareResponse:
    check_compare(request)
    budgets = Budgets(request.fleet, request.options, backends)
    current_usd = budgets.current_plan.cost_usd
    budgets.find_ends(ANY_COST)
    for _ in budgets.work_through([ANY_COST, current_usd]):
        pass
    return CompareResponse(
        current_plan=budgets.current_plan,
        most_removal=budgets.answer(ANY_COST),
        least_cost=budgets.least_cost,
        most_removal_at_current_cost=budgets.answer(current_usd),
        statistics=budgets.statistics(),
    )
