"""The sheets with the years across: a block of lines for the fleet, and then one for each plant."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from denox.model.costs import COST_TERMS
from denox.model.units import LB_PER_TON
from denox.report.view.budget import cash_key
from denox.report.workbook.cells import (
    DOLLARS,
    RATE,
    WHOLE,
    Book,
    Formula,
    Sheet,
    Style,
    Value,
    address,
    figure_of,
)
from denox.report.workbook.lists import Listing, Row, total
from denox.v1.fleet_pb2 import Settings
from denox.v1.plan_pb2 import Plan

_LABELS = 2  # the columns before the first year
Cells = Sequence[tuple[str, float]]  # the address and the figure of each


class Year(NamedTuple):
    in_tail: bool
    year: int | None  # None for the column that adds up the part's years
    is_whole: bool = True


class Summed(NamedTuple):
    """A line that adds up a column of a list."""

    label: str
    key: str
    number: str
    where: Mapping[str, int] = {}


class Derived(NamedTuple):
    """A line that follows from those above it in its block."""

    label: str
    formula: Callable[[Cells], Formula]
    number: str


class ByYear(NamedTuple):
    name: str
    about: str
    head: str
    source: Listing
    lines_of: Callable[[Sequence[Row]], Sequence[Summed | Derived]]  # from a block's rows

    def write(self, book: Book, years: Sequence[Year]) -> None:
        sheet = Sheet(book, self.name)
        sheet.freeze(_LABELS)
        sheet.raw.hide_gridlines(2)
        for at, head in enumerate(("Plant", self.head)):
            sheet.put(0, at, head, Style(is_head=True))
        for at, year in enumerate(years, _LABELS):
            style = Style(is_head=True, in_tail=year.in_tail, align="right")
            sheet.put(0, at, _head(year, has_tail=years[-1].in_tail), style)
        plants: dict[str, list[Row]] = defaultdict(list)
        for row in self.source.rows:
            plants[row["plant"]].append(row)
        top = 1
        for plant, rows in [(None, self.source.rows), *plants.items()]:
            lines = self.lines_of(rows)
            for at, line in enumerate(lines, top):
                style = Style(is_total=isinstance(line, Derived))
                name = ("All plants" if plant is None else plant) if at == top else None
                sheet.put(at, 0, name, Style(is_bold=True))
                sheet.put(at, 1, line.label, style)
            self._write_block(sheet, top, lines, years, None if plant is None else rows)
            top += len(lines) + 1

    def _write_block(
        self,
        sheet: Sheet,
        top: int,
        lines: Sequence[Summed | Derived],
        years: Sequence[Year],
        own_rows: Sequence[Row] | None,
    ) -> None:
        """The fleet's figures are formulas on the list, and a plant's are copied from its rows."""
        grid: list[list[tuple[str, float]]] = []  # by year, and then by line
        for year in years:
            part = [
                cells
                for each, cells in zip(years, grid, strict=False)
                if each.in_tail == year.in_tail
            ]
            column, above = _LABELS + len(grid), list[tuple[str, float]]()
            for at, line in enumerate(lines):
                value: Value
                if isinstance(line, Derived):
                    value = line.formula(above)
                elif year.year is None:
                    value = sum_of([cells[at] for cells in part])
                else:
                    where = {"year": year.year, "in_tail": year.in_tail, **line.where}
                    value = (
                        total(own_rows, line.key, where)
                        if own_rows
                        else self.source.sum_of(line.key, **where)
                    )
                style = Style(line.number, is_total=isinstance(line, Derived), align="right")
                style = style._replace(in_tail=year.in_tail, is_bold=year.year is None)
                sheet.put(top + at, column, value, style)
                above.append((address(top + at, column), figure_of(value)))
            grid.append(above)


def sum_of(cells: Cells) -> Formula:
    """The cells lie side by side, or one below the other."""
    return Formula(f"=SUM({cells[0][0]}:{cells[-1][0]})", sum(figure for _, figure in cells))


def years_of(cash: Listing, plan: Plan, settings: Settings) -> Iterator[Year]:
    """The years in which any plant has figures. The horizon may end, and the tail begin, in one."""
    parts = (
        (settings.horizon_start, settings.horizon_end),
        (plan.tail.start_date, plan.tail.end_date),
    )
    for in_tail, (start, end) in zip((False, True), parts, strict=True):
        if years := sorted({row["year"] for row in cash.rows if row["in_tail"] == in_tail}):
            for year in years:
                yield Year(in_tail, year, start <= f"{year}-01-01" and end >= f"{year + 1}-01-01")
            yield Year(in_tail, None)


def _head(year: Year, *, has_tail: bool) -> str:
    if year.year is None:
        return "Tail" if year.in_tail else "Horizon" if has_tail else "Total"
    return "part of " * (not year.is_whole) + str(year.year) + " (tail)" * year.in_tail


def budget(cash: Listing) -> ByYear:
    lines: list[Summed | Derived] = [
        *(Summed(term.label, cash_key(term.name), DOLLARS) for term in COST_TERMS),
        Derived("Total", sum_of, DOLLARS),
        Summed("Present value of the total", "present_value_usd", DOLLARS),
    ]
    about = "What is paid in each year, for the fleet and for each plant, by kind of cost."
    return ByYear("Budget", about, "Money of the day", cash, lambda _: lines)


def tons(emissions: Listing) -> ByYear:
    about = "Ammonia, NOx and its rate in each year and season, in short tons of 2,000 lb."
    return ByYear("Tons", about, "Figure", emissions, _emission_lines)


def _emission_lines(rows: Sequence[Row]) -> list[Summed | Derived]:
    """The whole year, and its season if it has other days too. A rate needs every heat input."""
    spans: dict[str, dict[str, int]] = {"": {}}
    if len({row["in_season"] for row in rows}) > 1:
        spans[" in season"] = {"in_season": True}
    lines: list[Summed | Derived] = []
    for span, where in spans.items():
        lines.append(Summed(f"Ammonia{span}, tons", "ammonia_tons", WHOLE, where))
        lines.append(Summed(f"NOx emitted{span}, tons", "nox_emitted_tons", WHOLE, where))
        if all(row["heat_input_mmbtu"] for row in rows):
            lines.append(Summed(f"Heat input{span}, MMBtu", "heat_input_mmbtu", WHOLE, where))
            lines.append(Derived(f"NOx{span}, lb/MMBtu", _rate, RATE))
    return lines


def _rate(above: Cells) -> Formula:
    (tons_cell, nox_tons), (heat_cell, mmbtu) = above[-2:]
    text = f'=IF({heat_cell}>0,{tons_cell}*{LB_PER_TON}/{heat_cell},"")'
    return Formula(text, nox_tons * LB_PER_TON / mmbtu if mmbtu else None)
