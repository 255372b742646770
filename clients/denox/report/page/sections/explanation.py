"""What each piece of work is worth, what drives each plant, and what more removal costs."""

from denox.report.explanation import UNFINISHED, reasons
from denox.report.page.markup import Section, render
from denox.report.page.subject import Subject


def explanation(subject: Subject) -> Section | None:
    if not subject.explained or not subject.chosen:
        return None
    body = render(
        "explanation",
        parts=reasons(subject.explained, subject.fleet.settings),
        unfinished="" if subject.explained.complete else UNFINISHED,
    )
    return Section("explanation", "Why this plan", body)
