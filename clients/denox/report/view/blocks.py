"""Tables and outlines of plain strings. The text report and the page each lay them out."""

from collections.abc import Sequence
from typing import NamedTuple

Row = Sequence[str]


class Table(NamedTuple):
    """A table that has no rows is left out of a report."""

    title: str
    heads: Row
    rows: Sequence[Row]
    align: str  # for each column, "<" for left or ">" for right

    def without_empty_columns(self) -> "Table":
        kept = [at for at, column in enumerate(zip(*self.rows, strict=True)) if any(column)]
        heads, align, *rows = ([r[at] for at in kept] for r in (self.heads, self.align, *self.rows))
        return Table(self.title, heads, rows, "".join(align))


class Outline(NamedTuple):
    """A line of text, and the points indented below it. A title with no points is left out."""

    text: str
    points: Sequence["Outline"] = ()


def listing(title: str, sentences: Sequence[str]) -> Outline:
    return Outline(title, [*map(Outline, sentences)])
