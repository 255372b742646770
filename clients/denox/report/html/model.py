"""What a page is about: the one plan that it shows in full, and the plans beside it."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

from denox.client import Client
from denox.files import apply_plan
from denox.report.text import comparison, frontier
from denox.report.text.explanation import as_solved
from denox.report.text.responses import Response
from denox.report.view import answer
from denox.report.view.levels import level_words
from denox.v1.explanation_pb2 import ExplainResponse
from denox.v1.fleet_pb2 import (
    OBJECTIVE_MAX_REMOVAL,
    OBJECTIVE_MAX_RP,
    OBJECTIVE_MIN_COST,
    Fleet,
    Objective,
    Plant,
)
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
    within: str = ""  # what its bound supposes, besides the fleet's limits
    penalty_usd: float = 0.0  # what its bound counts for each changed outage


@dataclass(frozen=True)
class ReportModel:
    fleet: Fleet
    response: _Unexplained  # of an explanation, the solve within it
    verdict: list[str]
    current: Plan
    choices: list[Choice]
    chosen: Choice | None = None  # without one, the current plan is shown in full
    reason: str = ""  # why that one, of several
    levels: str = ""  # what the bounds suppose of the setpoints, if the current plan beats one
    explained: ExplainResponse | None = None

    @property
    def plan(self) -> Plan:
        return self.chosen.result.plan if self.chosen else self.current

    @property
    def title(self) -> str:
        return self.chosen.title if self.chosen else "Current plan"

    @property
    def baseline(self) -> Plan | None:
        """The plan to compare with."""
        return self.current if self.chosen else None

    @property
    def years(self) -> range:
        """The calendar years that the horizon touches."""
        settings = self.fleet.settings
        last = date.fromisoformat(settings.horizon_end) - timedelta(1)
        return range(date.fromisoformat(settings.horizon_start).year, last.year + 1)

    @property
    def plants(self) -> list[tuple[Plant, PlantPlan, PlantPlan | None]]:
        """Each with its part of the plan, and of the baseline."""
        return [
            (plant, self.plan.plants[at], self.baseline.plants[at] if self.baseline else None)
            for at, plant in enumerate(self.fleet.plants)
        ]


def report_model(client: Client, fleet: Fleet, response: Response) -> ReportModel:
    """Its `plan` and `baseline` have traces and ledgers."""
    if isinstance(response, ExplainResponse):
        return replace(report_model(client, fleet, as_solved(response)), explained=response)
    response = type(response).FromString(response.SerializeToString())  # the caller's stays as is
    report = _untraced(fleet, response)
    if report.chosen:
        traced = client.evaluate(apply_plan(fleet, report.plan), trace=True).plan
        # The figures stay the response's: evaluate would hold it to a budget that was set aside.
        for part, full in zip(report.plan.plants, traced.plants, strict=True):
            part.trace.CopyFrom(full.trace)
            part.ledger.CopyFrom(full.ledger)
    levels = "" if isinstance(response, EvaluateResponse) else level_words(fleet, response)
    return replace(report, current=client.evaluate(fleet, trace=True).plan, levels=levels)


def _untraced(fleet: Fleet, response: _Unexplained) -> ReportModel:
    if isinstance(response, EvaluateResponse):
        verdict = answer.evaluation_answer(fleet, response.plan)[:1]
        return ReportModel(fleet, response, verdict, response.plan, [])
    if isinstance(response, ParetoResponse):
        return _frontier(fleet, response)
    if isinstance(response, CompareResponse):
        return _comparison(fleet, response)
    penalty_usd = answer.change_penalty_usd(fleet.settings)
    choice = Choice("This plan", response, fleet.settings.objective, penalty_usd=penalty_usd)
    verdict = answer.solution_answer(fleet, response)[:1]
    chosen = choice if response.HasField("plan") else None
    return ReportModel(fleet, response, verdict, response.current_plan, [choice], chosen)


def _frontier(fleet: Fleet, response: ParetoResponse) -> ReportModel:
    current = response.current_plan
    choices = [
        Choice(f"Point {p.index + 1}", p, OBJECTIVE_MAX_REMOVAL, "within its budget")
        for p in response.points
    ]
    report = ReportModel(
        fleet, response, frontier.frontier_verdict(fleet, response), current, choices
    )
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
        Choice("Least cost", response.least_cost, OBJECTIVE_MIN_COST),
        Choice("Most removal at current cost", at_cost, OBJECTIVE_MAX_REMOVAL, "at that cost"),
        Choice("Most removal", response.most_removal, OBJECTIVE_MAX_REMOVAL),
    ]
    removal_first = fleet.settings.objective in (OBJECTIVE_MAX_REMOVAL, OBJECTIVE_MAX_RP)
    ranked = [choices[1], choices[2], choices[0]] if removal_first else choices
    chosen = next((choice for choice in ranked if choice.result.HasField("plan")), None)
    verdict = comparison.comparison_verdict(fleet, response)
    reason = "it is the nearest to the fleet's objective"
    return ReportModel(fleet, response, verdict, response.current_plan, choices, chosen, reason)
