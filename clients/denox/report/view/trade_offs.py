"""The verdicts on a Pareto front and on a comparison, each of which takes several solves."""

from denox.report.view.levels import level_notice
from denox.report.view.words import counted, dollars
from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoResponse


def trade_off_verdict(
    fleet: fleet_pb2.Fleet, response: CompareResponse | ParetoResponse
) -> list[str]:
    lines = [_frontier(response)] if isinstance(response, ParetoResponse) else _comparison(response)
    return [*lines, *level_notice(fleet, response)]


def _frontier(response: ParetoResponse) -> str:
    if response.status == solve_pb2.STATUS_OPTIMAL:
        return "Optimal: each plan is proven to remove the most for its budget, within the gap."
    if response.status == solve_pb2.STATUS_FEASIBLE:
        proven = (solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_INFEASIBLE)
        unproven = counted(sum(point.status not in proven for point in response.points), "point")
        return f"Feasible: every plan is within its limits, but work stopped early on {unproven}."
    if response.status == solve_pb2.STATUS_NO_PLAN:
        return "No plan: the search stopped before it found one for any budget."
    where = "any of these budgets" if response.points else "any budget"
    return f"Infeasible: it is proven that no plan meets the limits at {where}."


def _comparison(response: CompareResponse) -> list[str]:
    current, cheapest = response.current_plan, response.least_cost
    at_cost, cost = response.most_removal_at_current_cost, dollars(current.cost_usd)
    if cheapest.status == solve_pb2.STATUS_INFEASIBLE:
        return ["Infeasible: it is proven that no plan meets the limits, at any cost."]
    if at_cost.HasField("plan"):
        more = at_cost.plan.nox_removed_tons - current.nox_removed_tons
        tons = f"{abs(more):,.0f} tons {'less' if more < -0.5 else 'more'}"
        lines = [f"For the current plan's {cost}, the best plan found removes {tons} NOx."]
    elif at_cost.status == solve_pb2.STATUS_INFEASIBLE:
        lines = [f"No plan within the limits costs as little as the current plan's {cost}."]
    else:
        lines = [f"The search stopped before it found a plan for the current plan's {cost}."]
    if cheapest.HasField("plan"):
        extra = cheapest.plan.cost_usd - current.cost_usd
        amount = f"{dollars(abs(extra))} {'more' if extra > 0.5 else 'less'}"
        lines.append(f"The cheapest plan found costs {amount} than the current one.")
    return lines
