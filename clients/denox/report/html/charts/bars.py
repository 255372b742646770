"""The bar chart of spend by year, stacked by cost term."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from denox.model.costs import COST_TERMS
from denox.report.html.charts.axes import Scale
from denox.report.html.charts.shapes import WIDTH, box, lines, picture, text
from denox.report.view.words import dollars
from denox.v1.plan_pb2 import YearSpend

_LEFT, _TOP, _BOTTOM = 58, 40, 250
# The CSS class of each cost term. page.css has seven fills, which repeat if there are more terms.
FILLS = {term.name: f"fill{at % 7}" for at, term in enumerate(COST_TERMS)}


def spend_bars(
    costs: Mapping[str, str], years: Sequence[YearSpend], current: Sequence[YearSpend]
) -> Markup:
    """A stack for each year, and beside it the current plan's total if `current` is given."""
    y = Scale.over([0.0, *(year.cost_usd for year in (*years, *current))], _BOTTOM, _TOP, 6)
    unit, unit_name = y.money_unit
    shapes = [text(_LEFT, 9, f"Spend, {unit_name}", "strong"), *y.as_y_axis(_LEFT, WIDTH, unit)]
    pitch = (WIDTH - _LEFT) / len(years)
    width = min(0.56 * pitch, 72)
    beside = width / 4 if current else 0
    for at, year in enumerate(years):
        middle, below = _LEFT + (at + 0.5) * pitch, 0.0
        x = middle - (width + beside) / 2
        for field, label in costs.items():
            if usd := getattr(year, field):
                top, hint = y(below + usd), f"{year.year}, {label}: {dollars(usd)}"
                shapes.append(box(x, top, width, y(below) - top, f"stack {FILLS[field]}", hint))
                below += usd
        if current:
            usd = current[at].cost_usd
            hint = f"{year.year}, current plan: {dollars(usd)}"
            shapes.append(box(x + width + 2, y(usd), beside, _BOTTOM - y(usd), "hollow", hint))
        if pitch >= 40:
            total = f"{below / unit:,.{1 if unit > 1 and below < 100 * unit else 0}f}"
            shapes.append(text(x + width / 2, y(below) - 10, total, "middle strong halo"))
        if at % (1 + int(36 / pitch)) == 0:
            shapes.append(text(middle, _BOTTOM + 14, str(year.year), "middle"))
    shapes.append(lines("axis", [(_LEFT, _BOTTOM), (WIDTH, _BOTTOM)]))
    return picture(_BOTTOM + 26, "Spend by year and kind; the table has the figures", shapes)
