"""Convert between CSV text and rows of cells."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from denox.files.errors import UnreadableError
from denox.files.schema.cells import Rows, column_name
from denox.files.schema.tables import MAX_HEAD_ROWS, Schema

# A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first. Text
# that already has such apostrophes gets one more, so that reading can always take one off.
_FORMULA = re.compile(r"'*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?(e[+-][0-9]+)?")
_LINE = re.compile(r"[^\r\n]+")
_SEPARATORS = ",;\t|"
_HEAD_CHARACTERS = 2**16


def find_separator(text: str, schema: Schema) -> str:
    """Return the separator that splits some line near the top into the most known columns."""
    head = _head(text)

    def columns_found(separator: str) -> int:
        titles = (
            {column_name(t.strip(' "'), schema) for t in line.split(separator)} for line in head
        )
        return max((len(names.intersection(schema.columns)) for names in titles), default=0)

    return max(_SEPARATORS, key=columns_found)


def possible_headers(file: Path) -> list[list[str]]:
    """Return the lines near the top of a file of any size or encoding, split at each separator."""
    try:
        if not file.is_file():  # opening a pipe would block
            return []
        with file.open("rb") as stream:
            data = stream.read(_HEAD_CHARACTERS)
    except OSError:
        return []
    # The titles that matter are ASCII, which UTF-16 and UTF-32 only pad with zero bytes.
    text = data.replace(b"\0", b"").decode("utf-8-sig", "replace").replace("\ufffd", " ")
    return [
        [title.strip(' "') for title in line.split(separator)]
        for line in _head(text)
        for separator in _SEPARATORS
    ]


def _head(text: str) -> list[str]:
    lines = (line[0] for line in _LINE.finditer(text, 0, _HEAD_CHARACTERS))
    return list(islice((line for line in lines if line.strip(_SEPARATORS + " ")), MAX_HEAD_ROWS))


def parse_csv(file: str, text: str, separator: str = ",") -> Rows:
    """Yield the trimmed cells of each row that is not blank, with its spreadsheet row number."""
    rows = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, strict=True, skipinitialspace=True
    )
    number = 0
    try:
        for number, row in enumerate(rows, start=1):
            if whole := "".join(row).strip():
                needs_only_trimming = whole.isascii() and "'" not in whole
                yield number, list(map(str.strip if needs_only_trimming else _plain, row))
    except csv.Error as error:
        description = f"This is not valid CSV ({error}). Check its quotation marks."
        raise UnreadableError(file, description, number + 1) from error


def format_csv(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    for row in rows:
        text.write(",".join(_field(cell) for cell in row) + "\n")
    # Excel needs a byte-order mark to read UTF-8. Other tools do better without one.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _plain(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell.strip())
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _field(cell: str) -> str:
    if _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell):
        cell = "'" + cell
    # This quotes more than the csv module would: some spreadsheets split at semicolons and tabs.
    if any(character in cell for character in ',";\t\r\n'):
        return '"' + cell.replace('"', '""') + '"'
    return cell
