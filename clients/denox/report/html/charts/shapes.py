"""The shapes that charts are made of. page.css gives each class its look."""

import re
from collections.abc import Callable, Iterable

from markupsafe import Markup

from denox.report.html.elements import element

WIDE, NARROW = 920, 358  # of a chart on a desk or on paper, and on a phone
Point = tuple[float, float]
_TOOLTIP = re.compile("<title>[^<]*</title>")


def at_both_widths(draw: Callable[[int], Markup]) -> Markup:
    """A page has no script, so it holds each chart twice, and page.css shows the one that fits."""
    return draw(WIDE) + Markup(_TOOLTIP.sub("", draw(NARROW)))  # a phone has no pointer


def picture(width: float, height: float, description: str, parts: Iterable[str]) -> Markup:
    style, box = f"chart {'small' if width == NARROW else 'large'}", f"0 0 {width:g} {height:g}"
    return element("svg", style, *parts, viewBox=box, role="img", aria_label=description)


def text(x: float, y: float, words: str, style: str = "") -> Markup:
    """`y` is the middle of the line."""
    return element("text", style, words, x=x, y=y + 4)


def box(x: float, y: float, width: float, height: float, style: str, hint: str = "") -> Markup:
    return element("rect", style, *tooltip(hint), x=x, y=y, width=width, height=height)


def tooltip(hint: str) -> list[Markup]:
    return [element("title", "", hint)] if hint else []


def lines(style: str, *strokes: Iterable[Point]) -> Markup:
    """All the polylines as one path, which keeps the page of a large fleet small."""
    path = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in stroke) for stroke in strokes)
    return element("path", style, d=path)
