"""What each piece of work is worth, what drives each plant, and what more removal costs."""

from denox.report.html.markup import Section, render
from denox.report.html.model import Subject
from denox.report.text.explanation import UNFINISHED, reasons


def explanation(subject: Subject) -> Section | None:
    if not subject.explained or not subject.chosen:
        return None
    body = render(
        "explanation",
        parts=reasons(subject.explained, subject.fleet.settings),
        unfinished="" if subject.explained.complete else UNFINISHED,
    )
    return Section("explanation", "Why this plan", body)
