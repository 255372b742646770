"""A proof covers the setpoint levels alone. A current plan that runs between them can beat it."""

from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL, OBJECTIVE_MIN_COST, Fleet, Objective
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoPoint, ParetoResponse

TOLERANCE = 1e-9  # relative, as the services compare figures; a smaller gap is none
ADVICE = "The current plan does better with other setpoints: keep it, or raise setpoint_levels."

Answer = solve_pb2.SolveResponse | ParetoPoint


def level_words(
    fleet: Fleet, response: solve_pb2.SolveResponse | CompareResponse | ParetoResponse
) -> str:
    """What the proofs suppose, if the current plan beats one with a target that is not a level."""
    setpoints = {each for plant in fleet.plants for each in (plant.setpoint, plant.season_setpoint)}
    if all(each.lower() in ("", "low", "high") for each in setpoints):
        return ""
    current = response.current_plan
    broken = {violation.limit for violation in current.violations}
    if isinstance(response, solve_pb2.SolveResponse):
        is_beaten = _beats(current, response, fleet.settings.objective)
    else:
        broken.discard(plan_pb2.LIMIT_FLEET_BUDGET)  # a trade-off sets it aside
        is_beaten = _beats_trade_off(current, response)
    if current.plants and not broken and is_beaten:
        return f"at the {fleet.settings.setpoint_levels or 2} setpoint levels"
    return ""


def level_notice(fleet: Fleet, response: CompareResponse | ParetoResponse) -> list[str]:
    """What follows the verdict on several solves."""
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
    }.get(objective, answer.bound - current.cost_usd)
    return gain > TOLERANCE * abs(answer.bound)
