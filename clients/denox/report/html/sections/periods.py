"""Each period's tons, dollars and layers, against its limits."""

from denox.report.html.charts.limits import limit_bars
from denox.report.html.markup import Section, render
from denox.report.html.model import ReportModel
from denox.report.view.periods import KINDS, limit_words, listed, period_name, uses


def periods(report: ReportModel) -> Section | None:
    if not report.plan.periods:
        return None
    shown, rest = listed(report.plan.periods)
    body = render(
        "periods",
        report=report,
        chart=limit_bars(report.plan, report.baseline),
        titles=[kind.title for kind in KINDS.values()],
        rows=[(period, period_name(period), uses(period), limit_words(period)) for period in shown],
        rest=rest,
    )
    return Section("periods", "Periods", body)
