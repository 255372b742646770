"""The sections of the page. Each function gives a Section, or None if it has nothing to say."""

from collections.abc import Callable

from denox.report.html.markup import Section
from denox.report.html.sections import analyses, answer, assumptions, budget, fleet, plants
from denox.report.view.model import ReportModel

SECTIONS: list[Callable[[ReportModel], Section | None]] = [
    answer.answer,
    analyses.confidence,
    analyses.diagnosis,
    analyses.trade_offs,
    answer.violations,
    answer.partial,
    answer.warnings,
    plants.margins,
    fleet.calendar,
    analyses.explanation,
    fleet.periods,
    fleet.shares,
    fleet.emissions,
    budget.spend,
    budget.orders,
    fleet.stock,
    fleet.tail,
    plants.plant_table,
    plants.index,
    plants.plant_charts,
    assumptions.assumptions,
]
