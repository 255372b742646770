"""The first lines of a report: what was found, and how sure it is."""

from collections.abc import Callable
from typing import NamedTuple

from denox.report.text.layout import columns, counted, dollars, enum_words
from denox.report.view.levels import ADVICE, TOLERANCE, Answer, level_words
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2


class Saving(NamedTuple):
    label: str
    amount: str = ""
    share: str = ""
    obstacle: str = ""  # why the two plans cannot be compared


class _Wording(NamedTuple):
    better: str  # what a better plan would do
    beyond: str  # the same, before a figure
    figure: Callable[[float], str]


_LEAST_COST = _Wording("costs less", "costs less than", dollars)
_WITH_PENALTY = _Wording(
    "has a lower cost plus change penalty", "has a cost plus change penalty below", dollars
)
_WORDINGS = {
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
    solve_pb2.STOP_REASON_SOLVER_LIMIT: "at the solver's limit on seconds or nodes",
    solve_pb2.STOP_REASON_CANCELLED: "on request",
}


def evaluation_answer(fleet: fleet_pb2.Fleet, plan: plan_pb2.Plan) -> list[str]:
    verdict = (
        f"The current plan breaks {counted(len(plan.violations), 'limit')}."
        if plan.violations
        else "The current plan is within its limits."
    )
    facts = [("Cost", dollars(plan.cost_usd)), _removal(plan), scope(fleet)]
    return [verdict, "", *columns(facts, "<<")]


def solution_answer(fleet: fleet_pb2.Fleet, response: solve_pb2.SolveResponse) -> list[str]:
    penalty_usd = change_penalty_usd(fleet.settings)
    wording = _wording(fleet.settings.objective, penalty_usd)
    levels, facts = level_words(fleet, response), []
    if response.HasField("plan"):
        facts.append(("Cost", dollars(response.plan.cost_usd)))
        if response.HasField("current_plan") and not response.plan.violations:
            facts.append(_saving_fact(saving(response.plan, response.current_plan)))
        if response.HasField("changed_outages"):
            facts.append(("Changes", change_words(response.changed_outages, penalty_usd)))
        facts.append(_removal(response.plan))
        if fleet.settings.objective == fleet_pb2.OBJECTIVE_MAX_RP:
            facts.append(("Average RP", wording.figure(response.plan.avg_rp)))
    if response.HasField("bound"):
        bound = bound_words(response.bound, fleet.settings.objective, penalty_usd)
        facts.append(("Bound", f"{levels}, {bound}" if levels else bound))
    if response.HasField("gap"):
        facts.append(("Gap", percent(response.gap)))
    if stop := stop_words(response, fleet.settings.objective):
        facts.append(("Stopped", stop))
    verdict = _verdict(response, wording)
    if levels:
        verdict = f"{verdict[:-1]}, {levels}. {ADVICE}"
    return [verdict, "", *columns([*facts, scope(fleet)], "<<")]


def change_penalty_usd(settings: fleet_pb2.Settings) -> float:
    """What a solve's bound and gap count for each changed outage."""
    return 0.0 if settings.objective in _WORDINGS else settings.change_penalty_usd


def change_words(changed_outages: int, penalty_usd: float) -> str:
    words = f"other work than the current plan's in {counted(changed_outages, 'outage')}"
    penalty = f": a penalty of {dollars(changed_outages * penalty_usd)}, not part of the cost"
    return words + penalty * bool(changed_outages and penalty_usd)


def _wording(objective: fleet_pb2.Objective, penalty_usd: float) -> _Wording:
    return _WORDINGS.get(objective, _WITH_PENALTY if penalty_usd else _LEAST_COST)


def _verdict(response: solve_pb2.SolveResponse, wording: _Wording) -> str:
    if response.status == solve_pb2.STATUS_OPTIMAL:
        if response.gap <= TOLERANCE:
            return f"Optimal: it is proven that no plan within the limits {wording.better}."
        best = "the least cost plus change penalty" if wording is _WITH_PENALTY else "the best"
        return f"Optimal: this plan is proven to be within {percent(response.gap)} of {best}."
    if response.status == solve_pb2.STATUS_FEASIBLE:
        return "Feasible: this plan is within its limits, but is not proven to be the best."
    if response.status == solve_pb2.STATUS_INFEASIBLE:
        return "Infeasible: it is proven that no plan meets the limits."
    if broken := response.plan.violations:
        limits = counted(len(broken), "limit")
        return f"No plan: the one below breaks {limits}. The bound still holds."
    if response.stop_reason == solve_pb2.STOP_REASON_FINISHED and response.HasField("bound"):
        beyond = f"{wording.beyond} {wording.figure(response.bound)}"
        return f"No plan beats the cutoff: it is proven that none within the limits {beyond}."
    return "No plan: the search stopped with neither a plan nor a proof that there is none."


def bound_words(bound: float, objective: fleet_pb2.Objective, penalty_usd: float = 0.0) -> str:
    wording = _wording(objective, penalty_usd)
    if objective not in _WORDINGS and bound <= 0:
        return "no useful bound yet"
    return f"no plan {wording.beyond} {wording.figure(bound)}"


def stop_words(answer: Answer, objective: fleet_pb2.Objective) -> str:
    """What follows "stopped". It is empty for a solve that ran to its end."""
    stop = _STOPS.get(answer.stop_reason, "")
    if stop and answer.status == solve_pb2.STATUS_OPTIMAL and objective in _WORDINGS:
        return f"{stop}; a plan as good may cost less"
    return stop


def saving(plan: plan_pb2.Plan, current: plan_pb2.Plan) -> Saving:
    for which, each in (("this", plan), ("the current", current)):
        if each.violations:
            broken = counted(len(each.violations), "limit")
            return Saving("Saving", obstacle=f"{which} plan breaks {broken}")
    saved_usd = current.cost_usd - plan.cost_usd
    share = f"{100 * abs(saved_usd) / current.cost_usd:.1f} %" if current.cost_usd else ""
    return Saving("Extra cost" if saved_usd < -0.5 else "Saving", dollars(abs(saved_usd)), share)


def _saving_fact(saved: Saving) -> tuple[str, str]:
    if saved.obstacle:
        return saved.label, f"not comparable: {saved.obstacle}"
    share = f" ({saved.share})" if saved.share else ""
    return saved.label, f"{saved.amount}{share} against the current plan"


def _removal(plan: plan_pb2.Plan) -> tuple[str, str]:
    return "NOx removed", f"{plan.nox_removed_tons:,.0f} tons ({plan.fleet_removal_pct:.1f} %)"


def scope(fleet: fleet_pb2.Fleet) -> tuple[str, str]:
    settings = fleet.settings
    span = f"{counted(len(fleet.plants), 'plant')}, {settings.horizon_start} to "
    rate = settings.discount_rate_pct
    discount = f", dollars discounted at {rate:g} % a year" if rate else ""
    return "Fleet", span + settings.horizon_end + discount


def percent(share: float) -> str:
    if share <= TOLERANCE:
        return "0 %"
    return f"{100 * share:.2g} %" if 1e-6 <= share < 0.01 else f"{max(100 * share, 1e-4):.4g} %"


def status_words(status: solve_pb2.Status) -> str:
    return enum_words(solve_pb2.Status, status)


def brief_status(
    answer: Answer, objective: fleet_pb2.Objective = fleet_pb2.OBJECTIVE_UNSPECIFIED
) -> str:
    """How sure a plan is, for a cell of a table."""
    words = status_words(answer.status)
    if answer.gap > TOLERANCE:
        words += f", gap {percent(answer.gap)}"
    if stop := stop_words(answer, objective):
        words += f", stopped {stop}"
    return words
