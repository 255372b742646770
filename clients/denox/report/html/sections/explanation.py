"""What each piece of work is worth, what drives each plant, and what more removal costs."""

from denox.report.html.markup import Section, render
from denox.report.html.model import ReportModel
from denox.report.text.explanation import UNFINISHED, reasons


def explanation(report: ReportModel) -> Section | None:
    if not report.explained or not report.chosen:
        return None
    body = render(
        "explanation",
        parts=reasons(report.explained, report.fleet.settings),
        unfinished="" if report.explained.complete else UNFINISHED,
    )
    return Section("explanation", "Why this plan", body)
