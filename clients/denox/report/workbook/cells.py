"""Writes cells by their type, so that a date is a date and a user's text is never a formula."""

import io
from datetime import date
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from denox.report.workbook.marker import AUTHOR

DOLLARS, CENTS, WHOLE, TENTHS, RATE = '"$"#,##0', '"$"#,##0.00', "#,##0", "#,##0.0", "0.0000"
DATE, PERCENT, PLAIN = "yyyy-mm-dd", "0.0#%", "General"
_FIRST_DATE = date(1901, 1, 1)  # Excel has no dates before 1900, and miscounts that year
_MOST_WIDTH = 45


class Formula(NamedTuple):
    """Its value is stored too, for a preview or a script that does not calculate."""

    text: str
    value: float | None


Value = str | float | date | Formula | None


class Style(NamedTuple):
    number: str = PLAIN
    is_head: bool = False
    is_total: bool = False
    in_tail: bool = False
    is_bold: bool = False
    is_wrapped: bool = False
    align: str = ""
    size: int = 11

    def properties(self) -> dict[str, object]:
        """As XlsxWriter names them."""
        found: dict[str, object] = {"num_format": self.number, "font_size": self.size}
        found |= {"bold": self.is_bold or self.is_head or self.is_total, "italic": self.in_tail}
        found |= {"text_wrap": self.is_wrapped or self.is_head, "top": int(self.is_total)}
        found |= {"align": self.align, "indent": int(self.align != "center")} if self.align else {}
        if self.is_head:
            fill = "#6B7280" if self.in_tail else "#1F3A5F"
            return found | {"bg_color": fill, "font_color": "#FFFFFF", "valign": "vcenter"}
        return found | {"valign": "top"} | ({"bg_color": "#E9EBEF"} if self.in_tail else {})


class Book:
    def __init__(self, title: str) -> None:
        self._data = io.BytesIO()
        self.raw = xlsxwriter.Workbook(self._data, {"in_memory": True})
        self.raw.set_properties({"title": title, "author": AUTHOR})
        self._formats: dict[tuple[Style, bool], Any] = {}

    def format(self, style: Style, *, is_quoted: bool = False) -> Any:
        if (key := (style, is_quoted)) not in self._formats:
            properties = style.properties() | {"quote_prefix": is_quoted}
            self._formats[key] = self.raw.add_format(properties)
        return self._formats[key]

    def close(self) -> bytes:
        self.raw.close()
        return self._data.getvalue()


class Sheet:
    """Rows and columns count from 0. Each column grows to the widest value in it."""

    def __init__(self, book: Book, name: str) -> None:
        self._book, self.raw = book, book.raw.add_worksheet(name)
        self._widths: dict[int, int] = {}
        self.raw.set_landscape()
        self.raw.fit_to_pages(1, 0)
        self.raw.set_footer("&L&A&RPage &P of &N")

    def put(self, row: int, column: int, value: Value, style: Style) -> None:
        if isinstance(value, date) and value < _FIRST_DATE:
            value = value.isoformat()
        # Without the quote, editing such a cell would turn its text into a formula.
        is_quoted = isinstance(value, str) and value.startswith(("=", "+", "-", "@"))
        form = self._book.format(style, is_quoted=is_quoted)
        match value:
            case None:
                self.raw.write_blank(row, column, None, form)
            case str():
                self.raw.write_string(row, column, value, form)
            case date():
                self.raw.write_datetime(row, column, value, form)
            case Formula(text, result):
                self.raw.write_formula(row, column, text, form, "" if result is None else result)
            case _:
                self.raw.write_number(row, column, value, form)
        if not style.is_wrapped and (width := _width(value, style)) > self._widths.get(column, 0):
            self._widths[column] = width
            self.raw.set_column(column, column, min(width, _MOST_WIDTH))

    def put_across(self, row: int, columns: int, text: str, style: Style, lines: int) -> None:
        """A merged cell does not grow with its text, so it is told how many lines to hold."""
        style = style._replace(is_wrapped=True)
        self.raw.merge_range(row, 0, row, columns - 1, "", self._book.format(style))
        self.raw.set_row(row, (style.size + 4) * lines + 1)
        self.put(row, 0, text, style)

    def freeze(self, columns: int) -> None:
        """Keep the first row and so many columns in view, and that row on each printed page."""
        self.raw.freeze_panes(1, columns)
        self.raw.set_row(0, 48)
        self.raw.repeat_rows(0)


def address(row: int, column: int) -> str:
    return str(xl_rowcol_to_cell(row, column))


def figure_of(value: Value) -> float:
    """The number that a cell adds to a sum."""
    figure = value.value if isinstance(value, Formula) else value
    return figure if isinstance(figure, float | int) else 0.0


def _width(value: Value, style: Style) -> int:
    """In digits. A number that lacks room shows as ###, so it gets some to spare."""
    if isinstance(value, str):
        if style.is_head:  # it may take three lines, and leaves room for its filter's button
            return max(*map(len, value.split()), len(value) // 3 + 2) + 5
        return len(value) * (1 if value.isascii() else 2) + 3
    if isinstance(value, date):
        return 13
    decimals = len(style.number.partition(".")[2])
    return len(f"{figure_of(value):,.{decimals}f}") + 5
