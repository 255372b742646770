"""The bar chart of spend by year, stacked by cost term."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from denox.model.costs import COST_TERMS
from denox.report.html.charts.axes import Scale
from denox.report.html.charts.shapes import WIDTH, box, lines, picture, text
from denox.report.view.words import dollars
from denox.v1.plan_pb2 import YearSpend

_LEFT, _TOP, _BOTTOM = 58, 40, 250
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


def spend_bars(costs: Mapping[str, str], years: Sequence[Year]) -> Markup:
    """A stack for each year, and beside it the current plan's total if the year has one."""
    totals = [each.cost_usd for year in years for each in (year.spend, year.current) if each]
    y = Scale.over([0.0, *totals], _BOTTOM, _TOP, 6)
    unit, unit_name = y.money_unit
    shapes = [text(_LEFT, 9, f"Spend, {unit_name}", "strong")]
    pitch = (WIDTH - _LEFT) / len(years)
    if tail := pitch * sum(year.in_tail for year in years):
        shapes.append(box(WIDTH - tail, 0, tail, _BOTTOM, "tail"))
        shapes.append(lines("tail-start", [(WIDTH - tail, 0), (WIDTH - tail, _BOTTOM)]))
        shapes.append(text(WIDTH - tail / 2, 11, "Tail", "middle strong"))
    shapes += y.as_y_axis(_LEFT, WIDTH, unit)
    width = min(0.56 * pitch, 72)
    beside = width / 4 if years[0].current else 0
    for at, year in enumerate(years):
        middle, below = _LEFT + (at + 0.5) * pitch, 0.0
        x = middle - (width + beside) / 2
        for field, label in costs.items():
            if usd := getattr(year.spend, field):
                top, hint = y(below + usd), f"{year.title}, {label}: {dollars(usd)}"
                shapes.append(box(x, top, width, y(below) - top, f"stack {FILLS[field]}", hint))
                below += usd
        if year.current:
            usd = year.current.cost_usd
            hint = f"{year.title}, current plan: {dollars(usd)}"
            shapes.append(box(x + width + 2, y(usd), beside, _BOTTOM - y(usd), "hollow", hint))
        if pitch >= 40:
            total = f"{below / unit:,.{1 if unit > 1 and below < 100 * unit else 0}f}"
            shapes.append(text(x + width / 2, y(below) - 10, total, "middle strong halo"))
        if at % (1 + int(36 / pitch)) == 0:
            shapes.append(text(middle, _BOTTOM + 14, str(year.spend.year), "middle"))
    shapes.append(lines("axis", [(_LEFT, _BOTTOM), (WIDTH, _BOTTOM)]))
    return picture(_BOTTOM + 26, "Spend by year and kind; the table has the figures", shapes)
