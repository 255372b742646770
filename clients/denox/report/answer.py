"""The first lines of a report: what was found, and how sure it is."""

from collections.abc import Callable
from typing import NamedTuple

from denox.report.layout import columns, counted, dollars
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2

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
}


def evaluation_answer(fleet: fleet_pb2.Fleet, plan: plan_pb2.Plan) -> list[str]:
    verdict = (
        f"The current plan breaks {counted(len(plan.violations), 'limit')}."
        if plan.violations
        else "The current plan is within its limits."
    )
    facts = [("Cost", dollars(plan.cost_usd)), _removal(plan), _scope(fleet)]
    return [verdict, "", *columns(facts, "<<")]


def solution_answer(fleet: fleet_pb2.Fleet, response: solve_pb2.SolveResponse) -> list[str]:
    wording = _WORDINGS.get(fleet.settings.objective, _LEAST_COST)
    facts = []
    if response.HasField("plan"):
        facts.append(("Cost", dollars(response.plan.cost_usd)))
        if response.HasField("current_plan"):
            facts.append(_saving(response.plan, response.current_plan))
        facts.append(_removal(response.plan))
        if fleet.settings.objective == fleet_pb2.OBJECTIVE_MAX_RP:
            facts.append(("Average RP", wording.figure(response.plan.avg_rp)))
    if response.HasField("bound"):
        facts.append(("Bound", f"no plan {wording.beyond} {wording.figure(response.bound)}"))
    if response.HasField("gap"):
        facts.append(("Gap", _percent(response.gap)))
    if response.stop_reason in _STOPS:
        facts.append(("Stopped", _stop(response, wording)))
    return [_verdict(response, wording), "", *columns([*facts, _scope(fleet)], "<<")]


def _verdict(response: solve_pb2.SolveResponse, wording: _Wording) -> str:
    if response.status == solve_pb2.STATUS_OPTIMAL:
        if response.gap <= _NO_GAP:
            return f"Optimal: it is proven that no plan within the limits {wording.better}."
        return f"Optimal: this plan is proven to be within {_percent(response.gap)} of the best."
    if response.status == solve_pb2.STATUS_FEASIBLE:
        return "Feasible: this plan is within its limits, but is not proven to be the best."
    if response.status == solve_pb2.STATUS_INFEASIBLE:
        return "Infeasible: it is proven that no plan meets the limits."
    return "No plan: the search stopped before it found one, or proved that there is none."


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


def _scope(fleet: fleet_pb2.Fleet) -> tuple[str, str]:
    settings = fleet.settings
    scope = f"{counted(len(fleet.plants), 'plant')}, {settings.horizon_start} to "
    rate = settings.discount_rate_pct
    discount = f", dollars discounted at {rate:g} % a year" if rate else ""
    return "Fleet", scope + settings.horizon_end + discount


def _percent(share: float) -> str:
    if share <= _NO_GAP:
        return "0 %"
    return f"{100 * share:.2g} %" if 1e-6 <= share < 0.01 else f"{max(100 * share, 1e-4):.4g} %"
