"""Why there is no plan, and the limits that a plan breaks."""

from denox.report.html.markup import Section, render
from denox.report.html.model import Subject
from denox.v1.solve_pb2 import SolveResponse
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoResponse

_UNFOLDED = 10


def diagnosis(subject: Subject) -> Section | None:
    response = subject.response
    if isinstance(response, CompareResponse):
        response = response.least_cost
    if not isinstance(response, SolveResponse | ParetoResponse) or not response.diagnosis.message:
        return None
    sentences = [obstacle.message for obstacle in response.diagnosis.obstacles]
    body = render("troubles", lists={response.diagnosis.message: sentences}, shown=len(sentences))
    return Section("diagnosis", "Why there is no plan", body)


def warnings(subject: Subject) -> Section | None:
    lists = {subject.title: list(subject.plan.warnings)}
    body = render("troubles", lists=lists, shown=_UNFOLDED)
    return Section("warnings", "Less certain", body) if subject.plan.warnings else None


def broken_limits(subject: Subject) -> Section | None:
    plans = {subject.title: subject.plan, "Current plan": subject.current}
    lists = {
        title: [violation.message for violation in plan.violations]
        for title, plan in plans.items()
        if plan.violations
    }
    body = render("troubles", lists=lists, shown=_UNFOLDED)
    return Section("limits", "Broken limits", body) if lists else None
