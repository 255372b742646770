"""The words for a solve's answer: its verdict, bound, gap and reason for stopping."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from denox.report.view.levels import ADVICE, TOLERANCE, Answer, level_words
from denox.report.view.words import counted, dollars, enum_words
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from denox.v1.diagnosis_pb2 import Obstacle


class _Wording(NamedTuple):
    """How the claims of a proof are worded under one objective."""

    better: str  # what a better plan would do
    beyond: str  # what a plan beyond the bound would do; the bound follows it
    figure: Callable[[float], str]
    best: str = "the best"
    ending: str = ""  # follows each claim


_LEAST_COST = _Wording("costs less", "costs less than", dollars)
_WITH_PENALTY = _Wording(
    "has a lower cost plus change penalty",
    "has a cost plus change penalty below",
    dollars,
    "the least cost plus change penalty",
)
_WORDINGS = {  # for the objectives other than cost
    fleet_pb2.OBJECTIVE_MAX_REMOVAL: _Wording(
        "removes more NOx", "removes more than", "{:,.0f} tons".format
    ),
    fleet_pb2.OBJECTIVE_MAX_RP: _Wording(
        "has more reactor potential", "averages a reactor potential above", "{:.4f}".format
    ),
}
_STOPS = {
    solve_pb2.STOP_REASON_TIME_LIMIT: "at the time limit",
    solve_pb2.STOP_REASON_SEARCH_LIMIT: "at the search's memory limit",
    solve_pb2.STOP_REASON_SOLVER_LIMIT: (
        "at the solver's limit on seconds or nodes, or where it failed"
    ),
    solve_pb2.STOP_REASON_CANCELLED: "on request",
}


def evaluation_verdict(plan: plan_pb2.Plan) -> str:
    return f"The current plan {'' if plan.violations else 'is '}{limits_words(plan)}."


def limits_words(plan: plan_pb2.Plan) -> str:
    count = len(plan.violations)
    return f"breaks {counted(count, 'limit')}" if count else "within its limits"


def solution_verdict(fleet: fleet_pb2.Fleet, response: solve_pb2.SolveResponse) -> str:
    settings = fleet.settings
    wording = _wording(settings.objective, change_penalty_usd(settings), settings.lookahead_years)
    verdict, levels = _verdict(response, wording), level_words(fleet, response)
    return f"{verdict[:-1]}, {levels}. {ADVICE}" if levels else verdict


def change_penalty_usd(settings: fleet_pb2.Settings) -> float:
    """The penalty per changed outage that a solve's bound and gap include. Only cost has one."""
    return 0.0 if settings.objective in _WORDINGS else settings.change_penalty_usd


def change_words(changed_outages: int, penalty_usd: float) -> str:
    words = f"other work than the current plan's in {counted(changed_outages, 'outage')}"
    penalty = f": a penalty of {dollars(changed_outages * penalty_usd)}, not part of the cost"
    return words + penalty * bool(changed_outages and penalty_usd)


def _wording(objective: fleet_pb2.Objective, penalty_usd: float, tail_years: int) -> _Wording:
    of_cost = _WITH_PENALTY if penalty_usd else _LEAST_COST
    return _WORDINGS.get(objective, of_cost._replace(ending=", tail included" * bool(tail_years)))


def _verdict(response: solve_pb2.SolveResponse, wording: _Wording) -> str:
    if response.status == solve_pb2.STATUS_OPTIMAL:
        if response.gap <= TOLERANCE:
            better = wording.better + wording.ending
            return f"Optimal: it is proven that no plan within the limits {better}."
        best = wording.best + wording.ending
        return f"Optimal: this plan is proven to be within {percent(response.gap)} of {best}."
    if response.status == solve_pb2.STATUS_FEASIBLE:
        return "Feasible: this plan is within its limits, but is not proven to be the best."
    if response.status == solve_pb2.STATUS_INFEASIBLE:
        return "Infeasible: it is proven that no plan meets the limits."
    if response.plan.violations:
        return f"No plan: the one below {limits_words(response.plan)}. The bound still holds."
    if response.stop_reason == solve_pb2.STOP_REASON_FINISHED and response.HasField("bound"):
        beyond = f"{wording.beyond} {wording.figure(response.bound)}{wording.ending}"
        return f"No plan beats the cutoff: it is proven that none within the limits {beyond}."
    return "No plan: the search stopped with neither a plan nor a proof that there is none."


def bound_words(
    bound: float, objective: fleet_pb2.Objective, penalty_usd: float = 0.0, tail_years: int = 0
) -> str:
    wording = _wording(objective, penalty_usd, tail_years)
    if objective not in _WORDINGS and bound <= 0:
        return "no useful bound yet"
    return f"no plan {wording.beyond} {wording.figure(bound)}{wording.ending}"


def search_facts(
    fleet: fleet_pb2.Fleet, response: solve_pb2.SolveResponse
) -> Iterator[tuple[str, str]]:
    """How far a solve came, each after its label: the bound, the gap and why it stopped."""
    settings = fleet.settings
    if response.HasField("bound"):
        terms = settings.objective, change_penalty_usd(settings), settings.lookahead_years
        bound, levels = bound_words(response.bound, *terms), level_words(fleet, response)
        yield "Bound", f"{levels}, {bound}" if levels else bound
    if response.HasField("gap"):
        yield "Gap", percent(response.gap)
    if stop := stop_words(response, settings.objective):
        yield "Stopped", stop


def stop_words(answer: Answer, objective: fleet_pb2.Objective) -> str:
    """Why the solve stopped early, to follow the word "stopped". Empty if it ran to its end."""
    stop = _STOPS.get(answer.stop_reason, "")
    if stop and answer.status == solve_pb2.STATUS_OPTIMAL and objective in _WORDINGS:
        return f"{stop}; a plan as good may cost less"
    return stop


def obstacle_words(obstacle: Obstacle) -> tuple[str, str]:
    """What is wrong, and the advice. A server of an earlier release does not tell them apart."""
    shortfall = obstacle.shortfall or obstacle.message
    return shortfall, obstacle.message.removeprefix(shortfall).strip()


def percent(share: float) -> str:
    """A gap as a percentage. One that is not 0 is never rounded to 0."""
    if share <= TOLERANCE:
        return "0 %"
    return f"{100 * share:.2g} %" if 1e-6 <= share < 0.01 else f"{max(100 * share, 1e-4):.4g} %"


def status_words(status: solve_pb2.Status) -> str:
    return enum_words(solve_pb2.Status, status)


def brief_status(
    answer: Answer, objective: fleet_pb2.Objective = fleet_pb2.OBJECTIVE_UNSPECIFIED
) -> str:
    """The status, with any gap and early stop, short enough for a cell of a table."""
    words = status_words(answer.status)
    if answer.gap > TOLERANCE:
        words += f", gap {percent(answer.gap)}"
    if stop := stop_words(answer, objective):
        words += f", stopped {stop}"
    return words
