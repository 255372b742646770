"""How often a plan that was made for a confidence holds, and what that costs."""

from denox.report.html.markup import Section, render
from denox.report.html.model import ReportModel
from denox.report.text.confidence import confidence_facts, confidence_verdict
from denox.report.text.risk import ESTIMATES, risk_tables
from denox.v1.solve_pb2 import SolveResponse


def confidence(report: ReportModel) -> Section | None:
    response = report.response
    if not isinstance(response, SolveResponse) or not (facts := confidence_facts(response)):
        return None
    body = render(
        "confidence",
        verdict=confidence_verdict(response),
        facts=facts,
        tables=risk_tables(response.confidence.risk) if response.HasField("plan") else [],
        note=ESTIMATES,
    )
    return Section("confidence", "Confidence", body)
