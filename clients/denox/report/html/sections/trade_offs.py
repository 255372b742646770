"""The frontier, or the four plans of a comparison, on the axes of cost and removal."""

from denox.report.html.charts.scatter import scatter
from denox.report.html.markup import Section, render
from denox.report.html.model import Choice, Subject
from denox.report.text.answer import brief_status
from denox.v1.trade_offs_pb2 import ParetoResponse


def trade_offs(subject: Subject) -> Section | None:
    is_frontier = isinstance(subject.response, ParetoResponse)
    if len(subject.choices) < (1 if is_frontier else 2):
        return None

    def label(choice: Choice) -> str:
        return choice.title.removeprefix("Point ")

    plans = {label(o): o.result.plan for o in subject.choices if o.result.HasField("plan")}
    chart = None
    if subject.chosen:
        chart = scatter(plans, label(subject.chosen), subject.current, linked=is_frontier)
    body = render(
        "trade_offs", subject=subject, chart=chart, is_frontier=is_frontier, status=brief_status
    )
    return Section("trade-offs", "The frontier" if is_frontier else "Four plans", body)
