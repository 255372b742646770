"""Lays out tables and outlines in columns of text that are safe to print on a terminal."""

import unicodedata
from collections.abc import Sequence

from denox.report.view.blocks import Outline, Row, Table
from denox.report.view.words import printable

Section = Table | Outline | list[str]  # a list holds lines that are already laid out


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
    return [("  " + "  ".join(map(_pad, row, widths, align))).rstrip() for row in cells]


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
