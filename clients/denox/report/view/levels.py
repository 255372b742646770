"""Qualifies the claim of a proof when the current plan is better than its bound.

A solve chooses among a few setpoint levels, so its proof covers only those. A current plan with a
setpoint between two levels can be better than the bound, and a report must then say so.
"""

from denox.report.view.tail import lacks_continuation, total_usd
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL, OBJECTIVE_MIN_COST, Fleet, Objective
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoPoint, ParetoResponse

TOLERANCE = 1e-9  # the relative tolerance of the services; a smaller gap counts as 0
ADVICE = "The current plan does better with other setpoints: keep it, or raise setpoint_levels."

Answer = solve_pb2.SolveResponse | ParetoPoint


def level_words(
    fleet: Fleet, response: solve_pb2.SolveResponse | CompareResponse | ParetoResponse
) -> str:
    """The qualification to add if the current plan beats a proof, or else an empty string."""
    setpoints = {each for plant in fleet.plants for each in (plant.setpoint, plant.season_setpoint)}
    if all(each.lower() in ("", "low", "high") for each in setpoints):
        return ""
    current = response.current_plan
    violated = {violation.limit for violation in current.violations}
    if isinstance(response, solve_pb2.SolveResponse):
        is_beaten = _beats(current, response, fleet.settings.objective)
    else:
        violated.discard(
            plan_pb2.LIMIT_FLEET_BUDGET
        )  # pareto and compare ignore the fleet's budget
        is_beaten = _beats_trade_off(current, response)
    if current.plants and not violated and not lacks_continuation(current) and is_beaten:
        return f"at the {fleet.settings.setpoint_levels or 2} setpoint levels"
    return ""


def level_notice(fleet: Fleet, response: CompareResponse | ParetoResponse) -> list[str]:
    """The sentence to add to the verdict of pareto or compare, if one is needed."""
    levels = level_words(fleet, response)
    return [f"The proofs hold only {levels}. {ADVICE}"] if levels else []


def _beats_trade_off(current: plan_pb2.Plan, response: CompareResponse | ParetoResponse) -> bool:
    if isinstance(response, CompareResponse):
        return _beats(current, response.least_cost, OBJECTIVE_MIN_COST) or any(
            _beats(current, solved, OBJECTIVE_MAX_REMOVAL)
            for solved in (response.most_removal, response.most_removal_at_current_cost)
        )
    if not response.points:
        return response.status == solve_pb2.STATUS_INFEASIBLE
    affording = [point for point in response.points if point.budget_usd >= current.cost_usd]
    return any(_beats(current, point, OBJECTIVE_MAX_REMOVAL) for point in affording)


def _beats(current: plan_pb2.Plan, answer: Answer, objective: Objective) -> bool:
    if not answer.HasField("bound"):
        return answer.status == solve_pb2.STATUS_INFEASIBLE
    gain = {
        OBJECTIVE_MAX_REMOVAL: current.nox_removed_tons - answer.bound,
        fleet_pb2.OBJECTIVE_MAX_RP: current.avg_rp - answer.bound,
    }.get(objective, answer.bound - total_usd(current))
    return gain > TOLERANCE * abs(answer.bound)
