"""Spend by year, stacked by kind."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from denox.report.html.charts.axes import Scale
from denox.report.html.charts.shapes import WIDTH, box, lines, picture, text
from denox.report.text.layout import dollars
from denox.v1.plan_pb2 import YearSpend

_LEFT, _TOP, _BOTTOM = 58, 40, 250


def spend_bars(
    kinds: Mapping[str, str], years: Sequence[YearSpend], current: Sequence[YearSpend]
) -> Markup:
    """The current plan's totals, if there are any, stand beside the stacks."""
    y = Scale.over([0.0, *(year.cost_usd for year in (*years, *current))], _BOTTOM, _TOP, 6)
    unit, unit_name = y.money_unit
    shapes = [text(_LEFT, 9, f"Spend, {unit_name}", "strong"), *y.upright(_LEFT, WIDTH, unit)]
    pitch = (WIDTH - _LEFT) / len(years)
    width = min(0.56 * pitch, 72)
    beside = width / 4 if current else 0
    for at, year in enumerate(years):
        middle, below = _LEFT + (at + 0.5) * pitch, 0.0
        x = middle - (width + beside) / 2
        for kind, field in kinds.items():
            if usd := getattr(year, field):
                top, hint = y(below + usd), f"{year.year}, {kind}: {dollars(usd)}"
                shapes.append(box(x, top, width, y(below) - top, f"stack {field}", hint))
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
