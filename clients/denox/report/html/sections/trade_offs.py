"""The frontier, or the four plans of a comparison, on the axes of cost and removal."""

from denox.report.html.charts.scatter import scatter
from denox.report.html.markup import Section, render
from denox.report.html.model import Choice, ReportModel
from denox.report.view.answer import brief_status
from denox.v1.trade_offs_pb2 import ParetoResponse


def trade_offs(report: ReportModel) -> Section | None:
    is_frontier = isinstance(report.response, ParetoResponse)
    if len(report.choices) < (1 if is_frontier else 2):
        return None

    def label(choice: Choice) -> str:
        return choice.title.removeprefix("Point ")

    plans = {label(o): o.result.plan for o in report.choices if o.result.HasField("plan")}
    chart = None
    if report.chosen:
        chart = scatter(plans, label(report.chosen), report.current, linked=is_frontier)
    body = render(
        "trade_offs", report=report, chart=chart, is_frontier=is_frontier, status=brief_status
    )
    return Section("trade-offs", "The frontier" if is_frontier else "Four plans", body)
