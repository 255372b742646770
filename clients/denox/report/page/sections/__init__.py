"""The parts of the page, in order. Each gives a Section, or None if it has nothing to say."""

from collections.abc import Callable

from denox.report.page.markup import Section
from denox.report.page.sections.answer import answer
from denox.report.page.sections.assumptions import assumptions
from denox.report.page.sections.calendar import calendar
from denox.report.page.sections.confidence import confidence
from denox.report.page.sections.explanation import explanation
from denox.report.page.sections.orders import orders
from denox.report.page.sections.periods import periods
from denox.report.page.sections.plants import plant_charts, plant_table
from denox.report.page.sections.spend import spend
from denox.report.page.sections.trade_offs import trade_offs
from denox.report.page.sections.troubles import broken_limits, diagnosis, warnings
from denox.report.page.subject import Subject

SECTIONS: list[Callable[[Subject], Section | None]] = [
    answer,
    confidence,
    diagnosis,
    trade_offs,
    broken_limits,
    warnings,
    calendar,
    explanation,
    periods,
    spend,
    orders,
    plant_table,
    plant_charts,
    assumptions,
]
