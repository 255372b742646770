"""Text that is safe in a terminal, and the columns, lists and figures that reports are made of."""

import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper


class TitledTable(NamedTuple):
    title: str
    rows: Sequence[Sequence[str]]  # the first has the heads
    align: str  # as for `columns`

    def lines(self) -> list[str]:
        """Empty if it has only heads."""
        return [self.title, *columns(self.rows, self.align)] if self.rows[1:] else []


class Outline(NamedTuple):
    """A line, with the points that stand below it."""

    text: str
    points: Sequence["Outline"] = ()

    def lines(self) -> list[str]:
        below = (f"  {line}" for point in self.points for line in point.lines())
        return [printable(self.text), *below]


def printable(text: str) -> str:
    """The text on one line, with control and direction characters spelled out as escapes."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text
    )


def columns(rows: Sequence[Sequence[str]], align: str, *, sparse: bool = False) -> list[str]:
    """Indented lines. `align` has a "<" or ">" for each column.

    If `sparse`, the first row is a header, and a column with nothing below it is left out.
    """
    if sparse:
        kept = [at for at in range(len(align)) if any(row[at] for row in rows[1:])]
        rows, align = [[row[at] for at in kept] for row in rows], "".join(align[at] for at in kept)
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return [("  " + "  ".join(map(_pad, row, widths, align))).rstrip() for row in cells]


def listing(title: str, sentences: Sequence[str]) -> list[str]:
    """Empty if there are none."""
    return Outline(title, [*map(Outline, sentences)]).lines() if sentences else []


def paragraphs(*sections: list[str]) -> str:
    """Each section's lines, with a blank one between sections. Empty ones are left out."""
    return "\n\n".join("\n".join(lines) for lines in sections if any(lines))


def enum_words(enum: "EnumTypeWrapper", number: int) -> str:
    """STATUS_NO_PLAN is "no plan"."""
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return enum.Name(number).removeprefix(prefix).lower().replace("_", " ")


def dollars(usd: float) -> str:
    whole = f"{abs(usd):,.0f}"
    return f"-${whole}" if usd < 0 and whole != "0" else f"${whole}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _pad(cell: str, width: int, align: str) -> str:
    padding = " " * (width - _width(cell))
    return cell + padding if align == "<" else padding + cell


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)
