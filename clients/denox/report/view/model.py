"""The report model: the one plan that a page shows in full, and the plans beside it."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

from denox.client import Client
from denox.report.view import answer
from denox.report.view.analyses.explanation import as_solved
from denox.report.view.analyses.trade_offs import trade_off_verdict
from denox.report.view.levels import level_words
from denox.report.view.partial import partial_fleet, partial_verdict
from denox.report.view.responses import Response
from denox.report.view.tail import is_continued
from denox.report.view.tracing import add_details
from denox.v1 import fleet_pb2
from denox.v1.explanation_pb2 import ExplainResponse
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL, Fleet, Objective, Plant
from denox.v1.optimizer_pb2 import EvaluateResponse
from denox.v1.plan_pb2 import Plan, PlantPlan
from denox.v1.solve_pb2 import SolveResponse
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoPoint, ParetoResponse

_Unexplained = EvaluateResponse | SolveResponse | ParetoResponse | CompareResponse


class Choice(NamedTuple):
    """One of the solves that were asked for. It may have found no plan."""

    title: str
    result: SolveResponse | ParetoPoint
    objective: Objective
    within: str = ""  # the budget under which its bound holds, in words
    penalty_usd: float = 0.0  # the penalty per changed outage that its bound includes


class Partial(NamedTuple):
    """The plants that have a plan, when the whole fleet has none."""

    fleet: Fleet
    verdict: str


@dataclass(frozen=True)
class ReportModel:
    fleet: Fleet
    response: _Unexplained  # for explain, the solve whose plan is explained
    verdict: list[str]
    current: Plan
    choices: list[Choice]
    chosen: Choice | None = None  # shown in full; with none, the current plan is
    reason: str = ""  # why it was chosen, if there were several
    levels: str = ""  # qualifies the bounds if the current plan beats one; see view.levels
    explained: ExplainResponse | None = None
    partial: Partial | None = None  # if set, the plan shown in full is of these plants alone

    @property
    def plan(self) -> Plan:
        return self.chosen.result.plan if self.chosen else self.current

    @property
    def title(self) -> str:
        return self.chosen.title if self.chosen else "Current plan"

    @property
    def is_rejected(self) -> bool:
        """Whether a plan was asked for, and the one shown in full does not meet the limits."""
        if self.chosen:
            return bool(self.plan.violations)
        return not isinstance(self.response, EvaluateResponse)

    @property
    def flag(self) -> str:
        """What every heading must say of the plan, if it is not the answer."""
        if self.is_rejected:
            return f"{'rejected' if self.chosen else 'current'} plan, not an answer"
        return "partial plan" if self.partial else ""

    @property
    def baseline(self) -> Plan | None:
        """The current plan, unless it is the one shown in full or is of more plants than that."""
        return self.current if self.chosen and not self.partial else None

    @property
    def planned_fleet(self) -> Fleet:
        """The fleet, with only the plants of the plan that is shown in full."""
        return self.partial.fleet if self.partial else self.fleet

    @property
    def has_tail(self) -> bool:
        return is_continued(self.plan)

    @property
    def end_date(self) -> str:
        """The day after the last one that the charts show."""
        return self.plan.tail.end_date if self.has_tail else self.fleet.settings.horizon_end

    @property
    def years(self) -> range:
        """The calendar years that the horizon touches."""
        return _years(self.fleet.settings.horizon_start, self.fleet.settings.horizon_end)

    @property
    def tail_years(self) -> range:
        return _years(self.plan.tail.start_date, self.end_date) if self.has_tail else range(0)

    @property
    def plants(self) -> list[tuple[Plant, PlantPlan, PlantPlan | None]]:
        """Each plant, with its part of the plan and its part of the baseline."""
        return [
            (plant, self.plan.plants[at], self.baseline.plants[at] if self.baseline else None)
            for at, plant in enumerate(self.planned_fleet.plants)
        ]


def _years(start_date: str, end_date: str) -> range:
    last = date.fromisoformat(end_date) - timedelta(1)
    return range(date.fromisoformat(start_date).year, last.year + 1)


def report_model(client: Client, fleet: Fleet, response: Response) -> ReportModel:
    """Choose the plan to show, and evaluate it and the current plan for what the charts need."""
    if isinstance(response, ExplainResponse):
        return replace(report_model(client, fleet, as_solved(response)), explained=response)
    response = type(response).FromString(response.SerializeToString())  # a copy, to add traces to
    report = _untraced(fleet, response)
    if not report.current.plants:  # a response may lack it, as from a solve that was cut short
        report.current.CopyFrom(client.evaluate(fleet).plan)
    add_details(client, report.planned_fleet, report.plan, events=True)
    if report.baseline:
        add_details(client, fleet, report.baseline, events=False)
    levels = "" if isinstance(response, EvaluateResponse) else level_words(fleet, response)
    return replace(report, levels=levels)


def _untraced(fleet: Fleet, response: _Unexplained) -> ReportModel:
    if isinstance(response, EvaluateResponse):
        verdict = [answer.evaluation_verdict(response.plan)]
        return ReportModel(fleet, response, verdict, response.plan, [])
    if isinstance(response, ParetoResponse):
        return _frontier(fleet, response)
    if isinstance(response, CompareResponse):
        return _comparison(fleet, response)
    penalty_usd = answer.change_penalty_usd(fleet.settings)
    choice = Choice("This plan", response, fleet.settings.objective, penalty_usd=penalty_usd)
    verdict = [answer.solution_verdict(fleet, response)]
    chosen = choice if response.HasField("plan") else None
    report = ReportModel(fleet, response, verdict, response.current_plan, [choice], chosen)
    if not response.HasField("partial_plan"):
        return report
    solved = SolveResponse(status=response.partial_status, plan=response.partial_plan)
    partial = Partial(partial_fleet(fleet, response), partial_verdict(fleet, response))
    chosen = choice._replace(title="Partial plan", result=solved)
    return replace(report, chosen=chosen, partial=partial)


def _frontier(fleet: Fleet, response: ParetoResponse) -> ReportModel:
    current, verdict = response.current_plan, trade_off_verdict(fleet, response)
    choices = [
        Choice(f"Point {p.index + 1}", p, OBJECTIVE_MAX_REMOVAL, "within its budget")
        for p in response.points
    ]
    report = ReportModel(fleet, response, verdict, current, choices)
    found = [choice for choice in choices if choice.result.HasField("plan")]
    if affordable := [o for o in found if o.result.plan.cost_usd <= current.cost_usd]:
        best = max(affordable, key=lambda choice: choice.result.plan.nox_removed_tons)
        reason = "it removes the most for no more than the current plan costs"
        return replace(report, chosen=best, reason=reason)
    cheapest = min(found, key=lambda choice: choice.result.plan.cost_usd, default=None)
    reason = "it is the cheapest, though it costs more than the current plan"
    return replace(report, chosen=cheapest, reason=reason)


def _comparison(fleet: Fleet, response: CompareResponse) -> ReportModel:
    at_cost = response.most_removal_at_current_cost
    choices = [
        Choice("Least cost", response.least_cost, fleet_pb2.OBJECTIVE_MIN_COST),
        Choice("Most removal at current cost", at_cost, OBJECTIVE_MAX_REMOVAL, "at that cost"),
        Choice("Most removal", response.most_removal, OBJECTIVE_MAX_REMOVAL),
    ]
    removal_first = fleet.settings.objective in (OBJECTIVE_MAX_REMOVAL, fleet_pb2.OBJECTIVE_MAX_RP)
    ranked = [choices[1], choices[2], choices[0]] if removal_first else choices
    chosen = next((choice for choice in ranked if choice.result.HasField("plan")), None)
    verdict = trade_off_verdict(fleet, response)
    reason = "it is the nearest to the fleet's objective"
    return ReportModel(fleet, response, verdict, response.current_plan, choices, chosen, reason)
