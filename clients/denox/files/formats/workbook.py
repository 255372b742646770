"""Read the rows of an .xlsx workbook. Import this on demand, as openpyxl is slow to import."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from denox.files.errors import ErrorLog, FleetFileError, Location, UnreadableError
from denox.files.schema.cells import Rows, Stored
from denox.files.schema.tables import MAX_HEAD_ROWS

MAX_UNPACKED_BYTES = 32 * 2**20
MAX_CELLS = 2_000_000  # in one sheet, blank ones included

_MOST_BLANK_ROWS = 1000  # above a header
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # literal text within a number format
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+([0-9]+))""")


class Workbook:
    """An open workbook. openpyxl gives either formulas or their results, so it is loaded twice."""

    def __init__(self, archive: zipfile.ZipFile, data: bytes) -> None:
        self._archive = archive
        self._values, self._formulas = _load(data, data_only=True), _load(data, data_only=False)
        self.titles: list[str] = self._values.sheetnames

    def rows(self, title: str, file: str, log: ErrorLog) -> Rows:
        """Return the sheet's rows that are not blank, equally wide, each with its number."""
        values, formulas = self._values[title], self._formulas[title]
        values.reset_dimensions()  # some programs state too small a size
        formulas.reset_dimensions()
        rows, seen = [], 0
        for number, (cells, typed) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
            if (seen := seen + len(cells) + 1) > MAX_CELLS:
                raise UnreadableError(file, f"It is over the limit of {MAX_CELLS:,} cells.")
            for column, (cell, source) in enumerate(zip(cells, typed, strict=True), 1):
                if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                    place = Location(file, number, f"column {get_column_letter(column)}")
                    log.error(place, "This formula has no stored result. Save it from Excel.")
            texts = [_text(cell) for cell in cells]
            while texts and not texts[-1]:
                texts.pop()
            if texts:
                rows.append((number, texts))
        width = max((len(texts) for _, texts in rows), default=0)
        return ((number, texts + [""] * (width - len(texts))) for number, texts in rows)

    def head(self, title: str) -> list[list[str]]:
        """Return the first rows that are not blank, whatever the rest of the sheet holds."""
        sheet = self._values[title]
        if not hasattr(sheet, "rows"):  # a chart
            return []
        sheet.reset_dimensions()
        rows = ([_text(cell) for cell in cells] for cells in islice(sheet.rows, _MOST_BLANK_ROWS))
        return list(islice(filter(any, rows), MAX_HEAD_ROWS))

    def merged(self, title: str) -> list[tuple[str, int]]:
        """Return each range of merged cells, such as "G2:G5", with its last row."""
        # In read-only mode openpyxl does not report merged cells.
        xml = self._archive.read(self._values[title]._worksheet_path)
        return [(cells.decode(), int(row)) for cells, row in _MERGED.findall(xml)]


@contextmanager
def open_workbook(file: str, data: bytes) -> Iterator[Workbook]:
    """Open a workbook of limited size. Damage that is found while it is open raises too."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions, unused here
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB."
                raise UnreadableError(file, limit)
            for part in archive.infolist():
                with archive.open(part) as stream:  # a part that understates its size fails here
                    while stream.read(2**16):
                        pass
            yield Workbook(archive, data)
    except (FleetFileError, UnreadableError):
        raise
    except Exception as error:  # a damaged workbook makes openpyxl raise errors of every kind
        description = "It is damaged, has a password or is no workbook. Save it again as .xlsx."
        raise UnreadableError(file, description) from error


def _text(cell: Any) -> str:
    """Return the cell's value as text. A number formatted as a percentage is scaled to match."""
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


def _load(data: bytes, *, data_only: bool) -> Any:
    source = io.BytesIO(data)
    return openpyxl.load_workbook(source, read_only=True, data_only=data_only, keep_links=False)
