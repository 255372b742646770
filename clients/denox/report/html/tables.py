"""Tables that never cut a figure or break a word.

Each says how wide it needs to be. Where there is less room, page.css lays every row out as a block
of labelled figures.
"""

import html
import re
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from denox.report.html.elements import element
from denox.report.html.typesetting import text_width

_NEEDS = (280, 355, 450, 550, 650, 750, 830, 915, 9999)  # .needs-280 and so on in page.css
_CELLS = (68, 116, 175)  # .cells-68 and so on: the widths of a cell in such a block
_FONT, _HEAD_FONT, _PADDING, _WORDS_PADDING = 13, 12, 14, 22  # as in page.css
_PAGE, _DENSE = 915, 0.82  # a table a little wider than the page is shown smaller, as .dense
_SHORT = 115  # words that fit in so many pixels stay on one line
_TAG = re.compile("<[^>]*>")

StyledRow = tuple[Sequence[str], str]  # the cells, and a CSS class


class _Column(NamedTuple):
    at: int
    label: str
    is_words: bool
    width: float  # the least that it needs
    is_broad: bool  # in a block, it takes a whole line

    @property
    def style(self) -> str:
        return " ".join(["words"] * self.is_words + ["broad"] * self.is_broad)


def table_element(
    heads: Sequence[str], rows: Sequence[StyledRow], align: str, style: str = "", **attributes: str
) -> Markup:
    """A column whose head is false is left out, unless it is the first.

    `align` has "<" for each column of words, as far as the last of them. A row of one cell is a
    heading for the rows below it.
    """
    first, *rest = (
        _column(at, head, rows, is_words=not at or align[at : at + 1] == "<")
        for at, head in enumerate(heads)
        if head or not at
    )
    head = element("th", "", heads[0]), *(element("th", c.style, heads[c.at]) for c in rest)
    parts = (
        element("thead", "", element("tr", "", *head)),
        element("tbody", "", *(_row(*row, rest) for row in rows)),
    )
    needed = first.width + sum(c.width + (_WORDS_PADDING if c.is_words else _PADDING) for c in rest)
    if _PAGE < needed <= _PAGE / _DENSE:
        style, needed = f"{style} dense".strip(), _PAGE
    # In a block, a cell's label takes at most two lines.
    cells = (max(c.width, text_width(c.label, _HEAD_FONT) / 2) for c in rest if not c.is_broad)
    frame = f"{needs(needed)} cells-{_step(_CELLS, max(cells, default=0))}"
    return element("div", frame, element("table", style, *parts, **attributes))


def _column(at: int, head: str, rows: Sequence[StyledRow], *, is_words: bool) -> _Column:
    label = _plain(head)
    own = [(cells[at], "total" in style or "chosen" in style) for cells, style in rows if cells[1:]]
    widths = (_least_width(cell, wraps=is_words, bold=bold) for cell, bold in own)
    width = max([_longest_word(label, _HEAD_FONT, bold=True), *widths])
    is_broad = any(_least_width(cell, wraps=False, bold=bold) > _CELLS[-1] for cell, bold in own)
    return _Column(at, label, is_words, width, is_broad)


def _row(cells: Sequence[str], style: str, columns: Sequence[_Column]) -> Markup:
    if not cells[1:]:
        return element("tr", "holder", element("th", "", *cells, colspan=1 + len(columns)))
    is_short = text_width(_plain(cells[0]), _FONT) <= _SHORT
    rest = (element("td", c.style, cells[c.at], data_label=c.label) for c in columns)
    return element("tr", style, element("th", "whole" * is_short, cells[0]), *rest)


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
