"""The parts of the page, in order. Each gives a Section, or None if it has nothing to say."""

from collections.abc import Callable

from denox.report.html.markup import Section
from denox.report.html.model import ReportModel
from denox.report.html.sections.answer import answer
from denox.report.html.sections.assumptions import assumptions
from denox.report.html.sections.calendar import calendar
from denox.report.html.sections.confidence import confidence
from denox.report.html.sections.explanation import explanation
from denox.report.html.sections.orders import orders
from denox.report.html.sections.periods import periods
from denox.report.html.sections.plants import plant_charts, plant_table
from denox.report.html.sections.spend import spend
from denox.report.html.sections.trade_offs import trade_offs
from denox.report.html.sections.violations import broken_limits, diagnosis, warnings

SECTIONS: list[Callable[[ReportModel], Section | None]] = [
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
