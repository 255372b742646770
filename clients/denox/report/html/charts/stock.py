"""The count of one item over time: in the warehouse, and at the regenerator."""

from collections.abc import Sequence

from markupsafe import Markup

from denox.report.html.charts.axes import Scale, TimeAxis
from denox.report.html.charts.shapes import Point, lines, picture
from denox.v1.fleet_pb2 import Settings
from denox.v1.stock_pb2 import StockLevel

_LEFT, _TOP, _BOTTOM = 34, 10, 80


def stock_steps(levels: Sequence[StockLevel], settings: Settings, end: str, width: int) -> Markup:
    time = TimeAxis(settings, end, _LEFT, width - 2)
    counts = [0, 1, *(sets for level in levels for sets in (level.sets, level.at_regenerator))]
    y = Scale.over(counts, _BOTTOM, _TOP, min(3, max(counts) - min(counts)))  # in whole sets

    def steps(field: str) -> list[Point]:
        points = [(time.left, y(0))]
        for level in levels:
            x = time.at(level.date)
            points += [(x, points[-1][1]), (x, y(getattr(level, field)))]
        return [*points, (time.right, points[-1][1])]

    shapes = [*time.tail(_TOP, _BOTTOM - _TOP), time.grid(_TOP, _BOTTOM)]
    shapes += y.as_y_axis(_LEFT, time.right)
    if min(counts) < 0:
        shapes.append(lines("floor", [(time.left, y(0)), (time.right, y(0))]))
    if any(level.at_regenerator for level in levels):
        away = [*steps("at_regenerator"), (time.right, y(0))]
        shapes.append(lines("away", away))
    shapes += [lines("plan sets", steps("sets")), *time.labels(_BOTTOM + 14)]
    return picture(width, _BOTTOM + 24, "Sets over time; the table has the figures", shapes)
