"""Lays out tables and outlines in columns of text that are safe to print on a terminal."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from denox.report.view.blocks import Outline, Row, Table
from denox.report.view.words import printable

Section = Table | Outline | list[str]  # a list holds lines that are already laid out

WIDTH = 100
_LEAST_NAME = 8  # the first column of a fitted table is never squeezed below this
_BREAK = re.compile(r" (?!%|ppm\b|lb/)")  # a figure keeps its unit


def paragraphs(*sections: Section) -> str:
    """The sections, with a blank line between them. Empty ones are left out."""
    return "\n\n".join("\n".join(lines) for lines in map(lines_of, sections) if any(lines))


def lines_of(section: Section) -> list[str]:
    match section:
        case Table(title, heads, rows, align):
            return [title, *columns([heads, *rows], align)] if rows else []
        case Outline():
            return _indented(section) if section.points else []
    return section


def columns(rows: Sequence[Row], align: str = "<<") -> list[str]:
    """The rows as indented lines. `align` has "<" or ">" for each column."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return [_line(row, widths, align) for row in cells]


def wrapped(text: str, first: str = "", rest: str = "") -> list[str]:
    """The text in lines of at most WIDTH. `first` begins the first, and `rest` the others."""
    line, *words = _BREAK.split(printable(text))
    lines = [first + line]
    for word in words:
        if _width(lines[-1]) + 1 + _width(word) <= WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(rest + word)
    return lines if text else []


def sentences(title: str, texts: Sequence[str]) -> list[str]:
    """The texts below their title, each wrapped with a hanging indent. With none it is empty."""
    lines = [line for text in texts for line in wrapped(text, "  ", "    ")]
    return lines and [title, *lines]


def labelled(facts: Sequence[tuple[str, str]]) -> list[str]:
    """Each fact beside its label, wrapped within its own column."""
    width = max((len(label) for label, _ in facts), default=0)
    indent = " " * (width + 4)
    return [
        line for label, fact in facts for line in wrapped(fact, f"  {label:<{width}}  ", indent)
    ]


def fitted(table: Table, *notes: str) -> list[str]:
    """A table of names and figures within WIDTH, with notes below it. With no rows it is empty.

    A head that is wider than its figures takes two lines. A name that does not fit in the room that
    is left goes on a line of its own, above its figures.
    """
    if not table.rows:
        return []
    body = [row if "".join(row).isprintable() else [*map(printable, row)] for row in table.rows]
    widths = [*map(_widest, zip(*body, strict=True))]
    heads = [*zip(*map(_folded, table.heads, widths), strict=True)]
    widths = [max(width, *map(len, head)) for width, *head in zip(widths, *heads, strict=True)]
    room = max(WIDTH - sum(widths[1:]) - 2 * len(widths), _LEAST_NAME)
    rows = [*filter(any, heads), *body]
    names = (_width(name) for name, *figures in rows if any(figures))
    widths[0] = max((width for width in names if width <= room), default=0)
    lines = [table.title]
    for name, *figures in rows:
        is_apart = _width(name) > widths[0]
        if is_apart:
            lines.append(f"  {name}")
        if any(figures) or not is_apart:
            lines.append(_line(["" if is_apart else name, *figures], widths, table.align))
    return lines + [line for note in notes for line in wrapped(note, "  ", "  ")]


def _folded(head: str, width: int) -> tuple[str, str]:
    """The head's upper and lower line. It is broken where that makes it narrowest."""
    if len(head) <= width or " " not in head:
        return "", head
    splits = ((head[:at], head[at + 1 :]) for at, letter in enumerate(head) if letter == " ")
    return min(splits, key=lambda lines: max(map(len, lines)))


def _line(cells: Row, widths: Sequence[int], align: str) -> str:
    if "".join(cells).isascii():  # nearly always, and much faster for a large fleet
        return _template(tuple(widths), align).format(*cells).rstrip()
    return ("  " + "  ".join(map(_pad, cells, widths, align))).rstrip()


@lru_cache(maxsize=8)
def _template(widths: tuple[int, ...], align: str) -> str:
    return "".join(
        f"  {{:{side}{width or ''}}}" for width, side in zip(widths, align, strict=False)
    )


def _widest(column: Sequence[str]) -> int:
    return max(map(len if "".join(column).isascii() else _width, column))


def _indented(outline: Outline) -> list[str]:
    below = (f"  {line}" for point in outline.points for line in _indented(point))
    return [printable(outline.text), *below]


def _pad(cell: str, width: int, align: str) -> str:
    padding = " " * (width - _width(cell))
    return cell + padding if align == "<" else padding + cell


def _width(text: str) -> int:
    """In a terminal's cells: a combining accent takes none, and an East Asian character two."""
    if text.isascii():
        return len(text)
    spacing = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)
