"""The sections that only some results have: confidence, diagnosis, trade-offs and explanation."""

from denox.report.html.charts.scatter import scatter
from denox.report.html.markup import Section, render
from denox.report.view.analyses.confidence import confidence_facts, confidence_verdict
from denox.report.view.analyses.explanation import UNFINISHED, reasons
from denox.report.view.analyses.risk import ESTIMATES, risk_tables
from denox.report.view.analyses.trade_offs import current_caveats, tail_costs
from denox.report.view.answer import brief_status, limits_words, obstacle_words
from denox.report.view.model import ReportModel
from denox.v1.solve_pb2 import SolveResponse
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoResponse


def confidence(report: ReportModel) -> Section | None:
    response = report.response
    if not isinstance(response, SolveResponse) or not (facts := confidence_facts(response)):
        return None
    tables = risk_tables(response.confidence.risk) if response.HasField("plan") else []
    verdict = confidence_verdict(response)
    body = render("confidence", verdict=verdict, facts=facts, tables=tables, note=ESTIMATES)
    return Section("confidence", "Confidence", body)


def diagnosis(report: ReportModel) -> Section | None:
    response = report.response
    if isinstance(response, CompareResponse):
        response = response.least_cost
    if not isinstance(response, SolveResponse | ParetoResponse) or not response.diagnosis.message:
        return None
    obstacles = map(obstacle_words, response.diagnosis.obstacles)
    body = render("diagnosis", summary=response.diagnosis.message, obstacles=obstacles)
    return Section("diagnosis", "Why there is no plan", body)


def trade_offs(report: ReportModel) -> Section | None:
    """The points of pareto, or the four plans of compare, as cost against removal."""
    is_frontier, chart = isinstance(report.response, ParetoResponse), None
    if len(report.choices) < (1 if is_frontier else 2):
        return None
    if report.chosen:
        plans = {c.title: c.result.plan for c in report.choices if c.result.HasField("plan")}
        chart = scatter(plans, report.chosen.title, report.current, linked=is_frontier)
    words = {"status": brief_status, "limits_words": limits_words, "tail_costs": tail_costs}
    caveats = current_caveats(report.current) if is_frontier else []  # compare's verdict has them
    body = render(
        "trade_offs", report=report, chart=chart, is_frontier=is_frontier, caveats=caveats, **words
    )
    return Section("trade-offs", "The frontier" if is_frontier else "Four plans", body)


def explanation(report: ReportModel) -> Section | None:
    if not report.explained or not report.chosen:
        return None
    parts = reasons(report.explained, report.fleet.settings)
    body = render(
        "explanation", parts=parts, unfinished=UNFINISHED * (not report.explained.complete)
    )
    return Section("explanation", "Why this plan", body)
