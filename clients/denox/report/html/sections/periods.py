"""Each period's tons, dollars and layers, against its limits."""

from denox.report.html.charts.limits import limit_bars
from denox.report.html.markup import Section, render
from denox.report.html.model import Subject
from denox.report.text.periods import KINDS, limit_words, listed, period_name, uses


def periods(subject: Subject) -> Section | None:
    if not subject.plan.periods:
        return None
    shown, rest = listed(subject.plan.periods)
    body = render(
        "periods",
        subject=subject,
        chart=limit_bars(subject.plan, subject.baseline),
        titles=[kind.title for kind in KINDS.values()],
        rows=[(period, period_name(period), uses(period), limit_words(period)) for period in shown],
        rest=rest,
    )
    return Section("periods", "Periods", body)
