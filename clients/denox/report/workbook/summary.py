"""The first sheet: which plan this is, what qualifies it, its totals, and what each sheet holds."""

import math
from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from denox.model.costs import COST_TERMS
from denox.report.view import tail
from denox.report.view.budget import cash_key
from denox.report.view.model import ReportModel
from denox.report.view.supply import assumed_purchase_words
from denox.report.view.words import counted
from denox.report.workbook.cells import (
    DATE,
    DOLLARS,
    PERCENT,
    PLAIN,
    Book,
    Sheet,
    Style,
    Value,
    address,
    figure_of,
)
from denox.report.workbook.lists import Listing
from denox.report.workbook.years import sum_of
from denox.v1.plan_pb2 import Plan

_WIDTHS = 30, 20, 20, 20, 20
_LINE = 115  # the letters that surely fit across those columns
_MOST_VIOLATIONS = 10
_MONEY = (
    "Dollars are in the money of the day, which is what is paid, unless they are marked as present "
    "value. Work is paid on its outage's first day. Lost power is revenue that is not earned."
)
_TAIL = (
    "The tail, in grey, is the years after the horizon. It shows that the plan can go on, and is "
    "no budget. Its first layers may still have to be ordered or sent within the horizon: see "
    "their dates under Orders."
)


class Summary:
    """Writes the sheet from the top, line by line."""

    def __init__(self, book: Book, report: ReportModel) -> None:
        self._sheet, self._report, self._row = Sheet(book, "Summary"), report, 0

    def write(
        self, title: str, assumed_figures: int, cash: Listing, sheets: Mapping[str, str]
    ) -> None:
        self._say(title, Style(is_bold=True, size=15))
        self._sheet.raw.freeze_panes(1, 0)
        for sentence in _verdict(self._report):
            self._say(sentence, Style(is_bold=True))
        for sentence in _cautions(self._report, assumed_figures):
            self._say(sentence)
        self._row += 1
        self._write_totals(cash)
        self._row += 1
        self._write_basis()
        self._row += 1
        self._say("The other sheets", Style(is_head=True))
        for name, about in sheets.items():
            self._say(f"{name}: {about}")
        for column, width in enumerate(_WIDTHS):
            self._sheet.raw.set_column(column, column, width)
        self._sheet.raw.hide_gridlines(2)
        self._sheet.raw.set_portrait()

    def _say(self, text: str, style: Style | None = None) -> None:
        style = style or Style()
        lines = math.ceil(len(text) * style.size / 11 / _LINE)
        self._sheet.put_across(self._row, len(_WIDTHS), text, style, lines)
        self._row += 1

    def _line(self, label: str, values: list[Value], style: Style) -> None:
        self._sheet.put(self._row, 0, label, style._replace(number=PLAIN))
        for column, value in enumerate(values, 1):
            self._sheet.put(self._row, column, value, style._replace(align="right"))
        self._row += 1

    def _write_totals(self, cash: Listing) -> None:
        report = self._report
        plans = {report.title: report.plan}
        plans |= {"Current plan": report.baseline} if report.baseline else {}
        heads: list[Value] = [
            f"{title},\n{money}"
            for title in plans
            for money in ("money of the day", "present value")
        ]
        self._sheet.raw.set_row(self._row, 48)
        self._line("Cost in the horizon", heads, Style(is_head=True))
        cells = []
        for term in COST_TERMS:
            values: list[Value] = [
                getattr(each, term.name) for plan in plans.values() for each in (plan.cash, plan)
            ]
            values[0] = cash.sum_of(cash_key(term.name), in_tail=False)
            cells.append([(address(self._row, at), figure_of(v)) for at, v in enumerate(values, 1)])
            self._line(term.label, values, Style(DOLLARS))
        totals: list[Value] = [sum_of(column) for column in zip(*cells, strict=True)]
        self._line("Total", totals, Style(DOLLARS, is_total=True))
        if report.has_tail:
            later = [usd for plan in plans.values() for usd in _tail_costs(plan)]
            later[0] = cash.sum_of("cash_usd", in_tail=True)
            self._line("Cost in the tail", later, Style(DOLLARS, in_tail=True))

    def _write_basis(self) -> None:
        settings, plan = self._report.fleet.settings, self._report.plan
        self._say("Basis", Style(is_head=True))
        self._line(
            "First day of the horizon", [date.fromisoformat(settings.horizon_start)], Style(DATE)
        )
        ends = {"horizon": settings.horizon_end}
        ends |= {"tail": plan.tail.end_date} if self._report.has_tail else {}
        for part, end in ends.items():
            last = date.fromisoformat(end) - timedelta(1)
            self._line(f"Last day of the {part}", [last], Style(DATE))
        self._line("Yearly rise of every price", [settings.escalation_pct / 100], Style(PERCENT))
        self._line("Yearly discount rate", [settings.discount_rate_pct / 100], Style(PERCENT))
        self._say(_MONEY)
        if self._report.has_tail:
            self._say(_TAIL)


def _tail_costs(plan: Plan) -> tuple[Value, Value]:
    paid = sum(year.cash.cost_usd for part in plan.plants for year in part.tail.ledger.years)
    return (paid, plan.tail_usd) if tail.is_continued(plan) else (None, None)


def _verdict(report: ReportModel) -> Iterator[str]:
    yield from report.verdict
    if report.partial:
        yield f"Partial plan: {report.partial.verdict}"
    if report.reason:
        yield f"This workbook is of the plan \u201c{report.title}\u201d, because {report.reason}."


def _cautions(report: ReportModel, assumed_figures: int) -> Iterator[str]:
    plan, current = report.plan, report.baseline
    yield from (each.message for each in plan.violations[:_MOST_VIOLATIONS])
    if (more := len(plan.violations) - _MOST_VIOLATIONS) > 0:
        yield f"It breaks {counted(more, 'more limit')}."
    if current and current.violations:
        yield f"The current plan breaks {counted(len(current.violations), 'limit')}."
    if caveat := tail.continuation_caveat(plan):
        yield f"The plan {caveat}."
    yield from assumed_purchase_words(plan)
    yield from tail.end_warnings(plan)
    if assumed_figures:
        yield f"The fleet's files mark {counted(assumed_figures, 'figure')} as assumed."
