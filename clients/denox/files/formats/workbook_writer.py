"""Write rows of cells as a workbook. Import this on demand, as openpyxl is slow to import."""

import io
import re
from collections.abc import Mapping
from datetime import date
from typing import Any

import openpyxl
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from denox.files.errors import Fault, FleetFileError, Location, quoted
from denox.files.notes import ASSUMED_OUTAGE, assumed_columns
from denox.files.schema.cells import is_number, keyword
from denox.files.schema.glossary import MARK_COLUMNS, meaning
from denox.files.schema.tables import (
    ASSUMED,
    DATE_FIELDS,
    NUMBER_FIELDS,
    SETPOINT_FIELDS,
    SETTINGS,
    Schema,
)

_UNSTORABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_MAX_CELL_CHARACTERS = 32_767  # Excel's limit
_YELLOW = PatternFill("solid", fgColor="FFFFF2A8")
# Earlier dates stay text, as Excel has none before 1900 and miscounts the start of that year.
_MODERN_DATE = re.compile(r"(19[1-9]|2[0-9]{2})[0-9]-[0-9]{2}-[0-9]{2}")


def format_workbook(tables: Mapping[Schema, list[list[str]]]) -> bytes:
    """Return a workbook with a sheet for each table. A table's first row is its header."""
    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for schema, rows in tables.items():
        sheet = book.create_sheet(schema.sheet)
        sheet.freeze_panes = "A2"
        for column, (title, *texts) in enumerate(zip(*rows, strict=True), 1):
            width = max(map(len, [title, *texts]))
            sheet.column_dimensions[get_column_letter(column)].width = min(width, 60) + 3
            _fill(sheet.cell(1, column), "", title)
            sheet.cell(1, column).font = Font(name="Calibri", size=11, bold=True)
            if described := schema.columns.get(title) or MARK_COLUMNS.get(title):
                sheet.cell(1, column).comment = Comment(meaning(described), "denox", 90, 280)
            for number, text in enumerate(texts, 2):
                is_setting = schema is SETTINGS and title == "value"
                field = rows[number - 1][0] if is_setting else title
                is_known = title in schema.columns
                _fill(sheet.cell(number, column), field if is_known else "", text)
        _shade_assumed(sheet, rows)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _shade_assumed(sheet: Any, rows: list[list[str]]) -> None:
    titles = list(map(keyword, rows[0]))
    for number, row in enumerate(rows[1:] if ASSUMED in titles else (), 2):
        assumed = assumed_columns(row[titles.index(ASSUMED)])
        if assumed[:1] == [ASSUMED_OUTAGE]:
            assumed += ["start_date", "end_date"]
        for column, title in enumerate(titles):
            if title in assumed and row[column]:
                sheet.cell(number, column + 1).fill = _YELLOW


def _fill(cell: Any, field: str, text: str) -> None:
    if _UNSTORABLE.search(text) or len(text) > _MAX_CELL_CHARACTERS:
        description = f"{quoted(text)} is too long for a workbook, or has a control character."
        raise FleetFileError([Fault(Location(f"sheet {cell.parent.title}", cell.row), description)])
    if field in DATE_FIELDS and _MODERN_DATE.fullmatch(text):
        cell.value = date.fromisoformat(text)
    elif text:
        # The type is set by hand: openpyxl would round a float, and take "=1+1" for a formula.
        cell.value = text
        takes_number = field in NUMBER_FIELDS or field in SETPOINT_FIELDS
        cell.data_type = "n" if takes_number and is_number(text) else "s"
        if cell.data_type == "s" and text[0] in "=+-@":
            cell.quotePrefix = True  # so that it stays text when the cell is edited
