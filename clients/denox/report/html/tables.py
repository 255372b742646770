"""Tables that never cut a figure or break a word.

Each says how wide it needs to be. Where there is less room, page.css lays every row out as a block
of labelled figures.
"""

import html
import re
from collections.abc import Iterable, Sequence

from markupsafe import Markup

from denox.report.html.elements import element
from denox.report.html.typesetting import text_width

_NEEDS = (280, 355, 450, 550, 650, 750, 830, 915, 9999)  # .needs-280 and so on in page.css
_CELLS = (68, 116, 175, 350)  # .cells-68 and so on: the widths of a cell in such a block
_FONT, _HEAD_FONT, _PADDINGS = 13, 12, {"": 14, "words": 22}  # as in page.css
_SHORT = 115  # words that fit in so many pixels stay on one line
_TAG = re.compile("<[^>]*>")

StyledRow = tuple[Sequence[str], str]  # the cells, and a CSS class


def table_element(
    heads: Sequence[str], rows: Iterable[StyledRow], align: str, style: str = "", **attributes: str
) -> Markup:
    """A column whose head is false is left out, unless it is the first.

    `align` has "<" for each column of words, as far as the last of them. A row of one cell is a
    heading for the rows below it.
    """
    kept = [at for at, head in enumerate(heads) if head or not at]
    styles = {at: "words" * (align[at : at + 1] == "<") for at in kept[1:]}
    labels = {at: _plain(heads[at]) for at in kept}
    widths = {at: _longest_word(labels[at], _HEAD_FONT, bold=True) for at in kept}
    body = []
    for cells, row_style in rows:
        if len(cells) == 1:
            body.append(element("tr", "holder", element("th", "", *cells, colspan=len(kept))))
            continue
        bold = "total" in row_style or "chosen" in row_style
        for at in kept:
            wraps = not at or bool(styles[at])
            widths[at] = max(widths[at], _least_width(cells[at], wraps=wraps, bold=bold))
        rest = (element("td", styles[at], cells[at], data_label=labels[at]) for at in kept[1:])
        is_short = text_width(_plain(cells[0]), _FONT) <= _SHORT
        body.append(element("tr", row_style, element("th", "whole" * is_short, cells[0]), *rest))
    head = element("tr", "", *(element("th", styles.get(at, ""), heads[at]) for at in kept))
    parts = element("thead", "", head), element("tbody", "", *body)
    needed = sum(widths.values()) + sum(_PADDINGS[each] for each in styles.values())
    two_lines = (text_width(labels[at], _HEAD_FONT) / 2 for at in styles)
    cell = _step(_CELLS, max([0, *two_lines, *(widths[at] + 1 for at in styles)]))
    frame = f"{needs(needed)} cells-{cell}"
    return element("div", frame, element("table", style, *parts, **attributes))


def needs(width: float) -> str:
    """The CSS classes of the frame around a table of this width."""
    return f"frame needs-{_step(_NEEDS, width)}"


def wrapped_width(words: str, *, bold: bool = False) -> float:
    """The least width in which these words of a cell are easy to read."""
    readable = min(text_width(words, _FONT, bold=bold), _SHORT)
    return max(readable, _longest_word(words, _FONT, bold=bold))


def _step(steps: Sequence[int], width: float) -> int:
    return next((step for step in steps if width <= step), steps[-1])


def _least_width(cell: str, *, wraps: bool, bold: bool) -> float:
    if isinstance(cell, Markup) and "<br>" in cell:
        return max(_least_width(line, wraps=wraps, bold=bold) for line in cell.split("<br>"))
    words, bold = _plain(cell), bold or str(cell).startswith("<b>")
    return wrapped_width(words, bold=bold) if wraps else text_width(words, _FONT, bold=bold)


def _longest_word(words: str, size: float, *, bold: bool) -> float:
    return max((text_width(word, size, bold=bold) for word in words.split()), default=0)


def _plain(cell: object) -> str:
    if isinstance(cell, Markup):
        return " ".join(html.unescape(_TAG.sub(" ", str(cell))).split())
    return str(cell)
