"""Why there is no plan, and the limits that a plan breaks."""

from denox.report.html.markup import Section, render
from denox.report.html.model import ReportModel
from denox.v1.solve_pb2 import SolveResponse
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoResponse

_UNFOLDED = 10


def diagnosis(report: ReportModel) -> Section | None:
    response = report.response
    if isinstance(response, CompareResponse):
        response = response.least_cost
    if not isinstance(response, SolveResponse | ParetoResponse) or not response.diagnosis.message:
        return None
    sentences = [obstacle.message for obstacle in response.diagnosis.obstacles]
    body = render("alerts", lists={response.diagnosis.message: sentences}, shown=len(sentences))
    return Section("diagnosis", "Why there is no plan", body)


def warnings(report: ReportModel) -> Section | None:
    lists = {report.title: list(report.plan.warnings)}
    body = render("alerts", lists=lists, shown=_UNFOLDED)
    return Section("warnings", "Less certain", body) if report.plan.warnings else None


def broken_limits(report: ReportModel) -> Section | None:
    plans = {report.title: report.plan, "Current plan": report.current}
    lists = {
        title: [violation.message for violation in plan.violations]
        for title, plan in plans.items()
        if plan.violations
    }
    body = render("alerts", lists=lists, shown=_UNFOLDED)
    return Section("limits", "Broken limits", body) if lists else None
