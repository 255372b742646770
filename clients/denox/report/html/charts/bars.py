"""The bar chart of spend by year, stacked by cost term."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from denox.model.costs import COST_TERMS
from denox.report.html.charts.axes import Scale
from denox.report.html.charts.shapes import box, lines, picture, text
from denox.report.html.typesetting import text_width
from denox.report.view.words import dollars
from denox.v1.plan_pb2 import YearSpend

_TOP, _BOTTOM = 52, 262
# The CSS class of each cost term. page.css has seven fills, which repeat if there are more terms.
FILLS = {term.name: f"fill{at % 7}" for at, term in enumerate(COST_TERMS)}


class Year(NamedTuple):
    """A calendar year's spend in the horizon, or in the tail. One year may be in both."""

    spend: YearSpend
    current: YearSpend | None
    in_tail: bool

    @property
    def title(self) -> str:
        return f"{self.spend.year}{' (tail)' * self.in_tail}"


def spend_bars(basis: str, costs: Mapping[str, str], years: Sequence[Year], right: int) -> Markup:
    """A stack for each year, and beside it the current plan's total if the year has one."""
    totals = [each.cash.cost_usd for year in years for each in (year.spend, year.current) if each]
    y = Scale.over([0.0, *totals], _BOTTOM, _TOP, 6)
    unit, unit_name = y.money_unit
    shapes = [text(0, 9, f"Spend {basis}, {unit_name}", "strong")]
    left = y.label_width(unit) + 12
    pitch = (right - left) / len(years)
    if tail := pitch * sum(year.in_tail for year in years):
        shapes.append(box(right - tail, 20, tail, _BOTTOM - 20, "tail"))
        shapes.append(lines("tail-start", [(right - tail, 20), (right - tail, _BOTTOM)]))
        shapes.append(text(right - max(tail / 2, 14), 29, "Tail", "middle strong"))
    shapes += y.as_y_axis(left, right, unit)
    decimals = int(unit > 1 and max(totals) < 100 * unit)
    has_room = text_width(f"{max(totals) / unit:,.{decimals}f}", bold=True) + 4 <= pitch
    for at, year in enumerate(years):
        middle, usd = left + (at + 0.5) * pitch, year.spend.cash.cost_usd
        width = min(0.56 * pitch, 72)
        x = middle - width / 2 - (width / 8 if years[0].current else 0)
        shapes += _stack(costs, year, y, x, width)
        if has_room:
            total = f"{usd / unit:,.{decimals}f}"
            shapes.append(text(x + width / 2, y(usd) - 10, total, "middle strong halo"))
        if at % math.ceil(36 / pitch) == 0 and middle + 15 <= right:
            shapes.append(text(middle, _BOTTOM + 14, str(year.spend.year), "middle"))
    shapes.append(lines("axis", [(left, _BOTTOM), (right, _BOTTOM)]))
    return picture(right, _BOTTOM + 26, "Spend by year and kind; the table has the figures", shapes)


def _stack(
    costs: Mapping[str, str], year: Year, y: Scale, x: float, width: float
) -> Iterator[Markup]:
    below = 0.0
    for field, label in costs.items():
        if usd := getattr(year.spend.cash, field):
            top, hint = y(below + usd), f"{year.title}, {label}: {dollars(usd)}"
            yield box(x, top, width, y(below) - top, f"stack {FILLS[field]}", hint)
            below += usd
    if year.current:
        usd = year.current.cash.cost_usd
        hint = f"{year.title}, current plan: {dollars(usd)}"
        yield box(x + 1.06 * width, y(usd), width / 4, _BOTTOM - y(usd), "hollow", hint)
