"""The shapes that charts are made of. page.css gives each class its look."""

from collections.abc import Iterable

from markupsafe import Markup

from denox.report.html.markup import element

WIDTH = 920
Point = tuple[float, float]


def picture(height: float, description: str, parts: Iterable[str], width: float = WIDTH) -> Markup:
    box = f"0 0 {width:g} {height:g}"
    return element("svg", "chart", *parts, viewBox=box, role="img", aria_label=description)


def text(x: float, y: float, words: str, style: str = "") -> Markup:
    """`y` is the middle of the line."""
    return element("text", style, words, x=x, y=y + 4)


def text_width(words: str) -> float:
    """An estimate in pixels, which is enough for the widest of the usual fonts."""
    return sum(7.0 if ord(character) < 0x2E80 else 12.0 for character in words)


def box(x: float, y: float, width: float, height: float, style: str, hint: str = "") -> Markup:
    return element("rect", style, *tooltip(hint), x=x, y=y, width=width, height=height)


def tooltip(hint: str) -> list[Markup]:
    return [element("title", "", hint)] if hint else []


def lines(style: str, *strokes: Iterable[Point]) -> Markup:
    """All the polylines as one path, which keeps the page of a large fleet small."""
    path = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in stroke) for stroke in strokes)
    return element("path", style, d=path)
