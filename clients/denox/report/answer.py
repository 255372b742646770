"""The first lines of a report: what was found, and how sure it is."""

from collections.abc import Callable
from typing import NamedTuple

from denox.report.layout import columns, counted, dollars
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from denox.v1.trade_offs_pb2 import ParetoPoint

_NO_GAP = 1e-9  # the tolerance with which figures are compared


class _Wording(NamedTuple):
    better: str  # what a better plan would do
    beyond: str  # the same, before a figure
    figure: Callable[[float], str]


_LEAST_COST = _Wording("costs less", "costs less than", dollars)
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
    solve_pb2.STOP_REASON_CANCELLED: "when its job was cancelled",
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
    wording = _WORDINGS.get(fleet.settings.objective, _LEAST_COST)
    facts = []
    if response.HasField("plan"):
        facts.append(("Cost", dollars(response.plan.cost_usd)))
        if response.HasField("current_plan") and not response.plan.violations:
            facts.append(_saving(response.plan, response.current_plan))
        facts.append(_removal(response.plan))
        if fleet.settings.objective == fleet_pb2.OBJECTIVE_MAX_RP:
            facts.append(("Average RP", wording.figure(response.plan.avg_rp)))
    if response.HasField("bound"):
        facts.append(("Bound", _bound(response.bound, wording)))
    if response.HasField("gap"):
        facts.append(("Gap", percent(response.gap)))
    if response.stop_reason in _STOPS:
        facts.append(("Stopped", _stop(response, wording)))
    return [_verdict(response, wording), "", *columns([*facts, scope(fleet)], "<<")]


def _verdict(response: solve_pb2.SolveResponse, wording: _Wording) -> str:
    if response.status == solve_pb2.STATUS_OPTIMAL:
        if response.gap <= _NO_GAP:
            return f"Optimal: it is proven that no plan within the limits {wording.better}."
        return f"Optimal: this plan is proven to be within {percent(response.gap)} of the best."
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


def _bound(bound: float, wording: _Wording) -> str:
    if wording is _LEAST_COST and bound <= 0:
        return "no useful bound yet"
    return f"no plan {wording.beyond} {wording.figure(bound)}"


def _stop(response: solve_pb2.SolveResponse, wording: _Wording) -> str:
    stop = _STOPS[response.stop_reason]
    if response.status == solve_pb2.STATUS_OPTIMAL and wording is not _LEAST_COST:
        return f"{stop}; a plan as good may cost less"
    return stop


def _saving(plan: plan_pb2.Plan, current: plan_pb2.Plan) -> tuple[str, str]:
    if current.violations:
        broken = counted(len(current.violations), "limit")
        return "Saving", f"not comparable: the current plan breaks {broken}"
    saving = current.cost_usd - plan.cost_usd
    share = f" ({100 * abs(saving) / current.cost_usd:.1f} %)" if current.cost_usd else ""
    amount = f"{dollars(abs(saving))}{share} against the current plan"
    return "Extra cost" if saving < -0.5 else "Saving", amount


def _removal(plan: plan_pb2.Plan) -> tuple[str, str]:
    return "NOx removed", f"{plan.nox_removed_tons:,.0f} tons ({plan.fleet_removal_pct:.1f} %)"


def scope(fleet: fleet_pb2.Fleet) -> tuple[str, str]:
    settings = fleet.settings
    span = f"{counted(len(fleet.plants), 'plant')}, {settings.horizon_start} to "
    rate = settings.discount_rate_pct
    discount = f", dollars discounted at {rate:g} % a year" if rate else ""
    return "Fleet", span + settings.horizon_end + discount


def percent(share: float) -> str:
    if share <= _NO_GAP:
        return "0 %"
    return f"{100 * share:.2g} %" if 1e-6 <= share < 0.01 else f"{max(100 * share, 1e-4):.4g} %"


def brief_status(answer: solve_pb2.SolveResponse | ParetoPoint) -> str:
    """How sure a plan is, for a cell of a table."""
    words = solve_pb2.Status.Name(answer.status).removeprefix("STATUS_").lower().replace("_", " ")
    if answer.gap > _NO_GAP:
        words += f", gap {percent(answer.gap)}"
    if answer.stop_reason in _STOPS:
        words += f", stopped {_STOPS[answer.stop_reason]}"
    return words
