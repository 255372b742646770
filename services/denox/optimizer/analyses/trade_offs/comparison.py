"""The current plan beside three optimal ones, as in the dissertation's Table 3.3."""

from denox.optimizer.analyses.trade_offs.epsilon_constraint import ANY_COST, BudgetSweep
from denox.optimizer.backends.backends import Backends
from denox.v1.trade_offs_pb2 import CompareRequest, CompareResponse


def compare(request: CompareRequest, backends: Backends) -> CompareResponse:
    sweep = BudgetSweep(request.fleet, request.options, backends)
    current_usd = sweep.current_plan.cost_usd
    sweep.find_ends(ANY_COST)
    for _ in sweep.run([ANY_COST, current_usd]):
        pass
    response = CompareResponse(
        current_plan=sweep.current_plan,
        most_removal=sweep.answers.at(ANY_COST),
        least_cost=sweep.least_cost,
        most_removal_at_current_cost=sweep.answers.at(current_usd),
        statistics=sweep.statistics(),
    )
    for solved in (response.most_removal, response.most_removal_at_current_cost):
        solved.scope.CopyFrom(response.least_cost.scope)
    return response
