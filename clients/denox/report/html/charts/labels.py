"""Places the labels of a scatter chart, so that each stands clear of the others."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from denox.report.html.charts.shapes import Point, lines, text
from denox.report.html.typesetting import text_width

_LINE, _DOT = 14, 6
_APART = 12, 3  # across and down: two numbers side by side need more room, or they read as one
# The directions in which to look. A frontier leaves most room above and to its left.
_SIDES = ((-1, -1), (0, -1), (-1, 0), (1, 1), (0, 1), (1, 0), (1, -1), (-1, 1))
_NEAR, _FAR = 11, (24, 42, 60, 78, 96)


class Area(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def nearest(self, point: Point) -> Point:
        x, y = point
        return min(max(x, self.left), self.right), min(max(y, self.top), self.bottom)

    def distance(self, point: Point) -> float:
        return math.dist(point, self.nearest(point))

    def touches(self, other: "Area") -> bool:
        across = max(self.left - other.right, other.left - self.right)
        down = max(self.top - other.bottom, other.top - self.bottom)
        return across < _APART[0] and down < _APART[1]


def placed_labels(labels: Mapping[Point, Sequence[str]], plot: Area) -> Iterator[Markup]:
    """Each label is a few lines, and earlier ones choose first.

    A number is left out unless it can stand nearer to its own point than to any other. Words may
    stand further away, with a line to their point.
    """
    taken: list[Area] = []
    for point, words in labels.items():
        is_number = words[0][0].isdecimal()
        others = [other for other in labels if other != point]
        for reach, area in _places(point, words, plot, (_NEAR,) if is_number else (_NEAR, *_FAR)):
            own, rival = area.distance(point), min(map(area.distance, others), default=math.inf)
            is_unclear = reach == _NEAR and rival < own + 2 * is_number
            if is_unclear or min(own, rival) < _DOT or any(map(area.touches, taken)):
                continue
            taken.append(area)
            if reach > _NEAR:
                yield lines("axis", [point, area.nearest(point)])
            for at, line in enumerate(words):
                y = area.top + (at + 0.5) * _LINE
                yield text((area.left + area.right) / 2, y, line, "middle strong halo")
            break


def _places(
    point: Point, words: Sequence[str], plot: Area, reaches: Sequence[float]
) -> Iterator[tuple[float, Area]]:
    width, height = max(text_width(line, bold=True) for line in words), _LINE * len(words)
    for reach in reaches:
        for across, down in _SIDES:
            step = reach / math.hypot(across, down)
            left = point[0] + across * step + (across - 1) * width / 2
            top = point[1] + down * step + (down - 1) * height / 2
            left = max(plot.left, min(left, plot.right - width))
            if plot.top <= top <= plot.bottom - height:
                yield reach, Area(left, top, left + width, top + height)
