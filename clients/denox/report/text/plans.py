"""The text reports of evaluate and solve: the answer first, then the plan in detail."""

from collections.abc import Iterator

from denox.report.text import sections
from denox.report.text.layout import columns, paragraphs
from denox.report.view import answer, confidence, risk
from denox.report.view.levels import level_words
from denox.report.view.plan import moves_table
from denox.report.view.words import dollars
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_RP, Fleet
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveResponse


def evaluation_text(fleet: Fleet, plan: Plan) -> str:
    return sections.whole_report(
        fleet,
        [answer.evaluation_verdict(plan)],
        [("Cost", dollars(plan.cost_usd)), ("NOx removed", sections.removal_words(plan))],
        sections.violations_section("Violations", plan),
        *sections.plan_sections(fleet, plan),
        sections.totals_section({"Current plan": plan}),
    )


def solution_text(fleet: Fleet, response: SolveResponse) -> str:
    """For a solve with --confidence, the estimate of risk comes before the usual report."""
    plan, current, details = response.plan, response.current_plan, []
    if response.HasField("plan"):
        others = {"Current plan": current} if response.HasField("current_plan") else {}
        details = [
            sections.violations_section("Limits that this plan breaks", plan),
            *sections.plan_sections(fleet, plan, moves_table(fleet, plan)),
            sections.totals_section({"This plan": plan, **others}),
        ]
    report = sections.whole_report(
        fleet,
        [answer.solution_verdict(fleet, response)],
        [*solution_facts(fleet, response)],
        sections.diagnosis_section(response.diagnosis),
        *details,
        sections.current_violations_section(current),
        sections.statistics_section(response.statistics),
    )
    if not response.HasField("confidence"):
        return report
    is_estimated = response.confidence.HasField("risk")
    return paragraphs(
        confidence.confidence_verdict(response),
        columns(confidence.confidence_facts(response)),
        *(risk.risk_tables(response.confidence.risk) if is_estimated else []),
        risk.ESTIMATES if is_estimated else [],
        [report],
    )


def solution_facts(fleet: Fleet, response: SolveResponse) -> Iterator[tuple[str, str]]:
    """The labelled figures below a solve's verdict."""
    plan, objective = response.plan, fleet.settings.objective
    penalty_usd = answer.change_penalty_usd(fleet.settings)
    if response.HasField("plan"):
        yield "Cost", dollars(plan.cost_usd)
        if response.HasField("current_plan") and not plan.violations:
            saved = answer.saving(plan, response.current_plan)
            share = f" ({saved.share})" if saved.share else ""
            words = f"{saved.amount}{share} against the current plan"
            yield saved.label, f"not comparable: {saved.why_not}" if saved.why_not else words
        if response.HasField("changed_outages"):
            yield "Changes", answer.change_words(response.changed_outages, penalty_usd)
        yield "NOx removed", sections.removal_words(plan)
        if objective == OBJECTIVE_MAX_RP:
            yield "Average RP", f"{plan.avg_rp:.4f}"
    if response.HasField("bound"):
        bound = answer.bound_words(response.bound, objective, penalty_usd)
        levels = level_words(fleet, response)
        yield "Bound", f"{levels}, {bound}" if levels else bound
    if response.HasField("gap"):
        yield "Gap", answer.percent(response.gap)
    if stop := answer.stop_words(response, objective):
        yield "Stopped", stop
