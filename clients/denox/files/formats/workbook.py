"""From an .xlsx workbook to tables. openpyxl is slow to import, so this is imported on demand."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from denox.files.errors import FileFindings, FleetFileError, Location, UnreadableError, suggestion
from denox.files.read.table import FileTable, build_table
from denox.files.read.table_discovery import warn_of_misnamed
from denox.files.schema.cells import Stored, keyword
from denox.files.schema.tables import OPTIONAL_SCHEMAS, SCHEMAS, Schema

MAX_UNPACKED_BYTES = 32 * 2**20
MAX_CELLS = 2_000_000  # in one sheet, blank ones included

_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # parts of a number format that only decorate
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+([0-9]+))""")


def read_workbook(file: str, data: bytes, findings: FileFindings) -> dict[Schema, FileTable]:
    tables = {schema: FileTable() for schema in SCHEMAS}
    with _opening(file, data) as archive:
        values, formulas = (_load(data, data_only=flag) for flag in (True, False))
        for schema in SCHEMAS:
            titles = [title for title in values.sheetnames if schema_of(title) is schema]
            if not titles and schema in OPTIONAL_SCHEMAS:
                tables[schema].complete = True
                others = (title for title in values.sheetnames if not schema_of(title))
                warn_of_misnamed(schema.sheet, {t: f"{file}, sheet {t}" for t in others}, findings)
                continue
            if len(titles) != 1:
                near = suggestion(schema.sheet, values.sheetnames, "Is it")
                description = "Two sheets have this name." if titles else f"It is missing.{near}"
                findings.fault(Location(schema.file), description)
                continue
            sheets = values[titles[0]], formulas[titles[0]]
            tables[schema] = _table(schema, archive, *sheets, findings)
    return tables


def read_sheet(schema: Schema, title: str, data: bytes, findings: FileFindings) -> FileTable:
    """The sheet of this title, or else the first."""
    with _opening(schema.file, data) as archive:
        values, formulas = (_load(data, data_only=flag) for flag in (True, False))
        title = next((t for t in values.sheetnames if keyword(t) == title), values.sheetnames[0])
        return _table(schema, archive, values[title], formulas[title], findings)


def _table(
    schema: Schema, archive: zipfile.ZipFile, values: Any, formulas: Any, findings: FileFindings
) -> FileTable:
    table = build_table(schema, _rows(schema.file, values, formulas, findings), findings)
    table.separator = ""  # a number typed as text may have either mark
    _refuse_merged(archive.read(values._worksheet_path), table, findings)
    return table


def other_sheets(file: str, data: bytes) -> list[str]:
    """The titles of those that are no table of a fleet."""
    with _opening(file, data):
        return [title for title in _load(data, data_only=True).sheetnames if not schema_of(title)]


def schema_of(title: str) -> Schema | None:
    return next((s for s in SCHEMAS if keyword(title) in (s.sheet, s.file)), None)


def _load(data: bytes, *, data_only: bool) -> Any:
    source = io.BytesIO(data)
    return openpyxl.load_workbook(source, read_only=True, data_only=data_only, keep_links=False)


@contextmanager
def _opening(file: str, data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which play no part
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB."
                raise UnreadableError(file, limit)
            for part in archive.infolist():
                with archive.open(part) as stream:  # one that understates its size fails here
                    while stream.read(2**16):
                        pass
            yield archive
    except (FleetFileError, UnreadableError):
        raise
    except Exception as error:  # a damaged workbook makes openpyxl raise errors of every kind
        description = "It is damaged, has a password or is no workbook. Save it again as .xlsx."
        raise UnreadableError(file, description) from error


def _rows(
    file: str, values: Any, formulas: Any, findings: FileFindings
) -> Iterator[tuple[int, list[str]]]:
    values.reset_dimensions()  # some programs state too small a size
    formulas.reset_dimensions()
    rows, seen = [], 0
    for number, (cells, typed) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        if (seen := seen + len(cells) + 1) > MAX_CELLS:
            raise UnreadableError(file, f"It is over the limit of {MAX_CELLS:,} cells.")
        for column, (cell, source) in enumerate(zip(cells, typed, strict=True), 1):
            if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                place = Location(file, number, f"column {get_column_letter(column)}")
                findings.fault(place, "This formula has no stored result. Save it from Excel.")
        texts = [_text(cell) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append((number, texts))
    width = max((len(texts) for _, texts in rows), default=0)
    return ((number, texts + [""] * (width - len(texts))) for number, texts in rows)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if "%" in _LITERAL.sub("", cell.number_format):
            return Stored(f"{Decimal(repr(value)).scaleb(2):f}%")
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime):
        return Stored(str(value).removesuffix(" 00:00:00"))
    return unicodedata.normalize("NFC", str(value).strip())


def _refuse_merged(xml: bytes, table: FileTable, findings: FileFindings) -> None:
    """All but the first of merged cells are stored blank, and would silently get a default."""
    for match in _MERGED.finditer(xml):
        if table.rows and int(match[2]) >= (table.rows[0].location.row or 0):
            description = f"Cells {match[1].decode()} are merged. Give each its own value."
            findings.fault(Location(table.rows[0].location.file), description)
