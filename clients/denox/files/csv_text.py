"""Between CSV text and rows of cells."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from denox.files.faults import UnreadableError

# A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first. Text
# that already has such apostrophes gets one more, so that reading can always take one off.
_FORMULA = re.compile(r"'*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?(e[+-][0-9]+)?")
_LINE = re.compile(r"[^\r\n]+")
_OTHER_SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "vertical bars"}


def parse_csv(file: str, text: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank, trimmed, with its number as a spreadsheet counts."""
    _require_commas(file, text)
    rows = csv.reader(io.StringIO(text, newline=""), strict=True, skipinitialspace=True)
    number = 0
    try:
        for number, row in enumerate(rows, start=1):
            if "".join(row).strip():
                yield number, [_plain(cell) for cell in row]
    except csv.Error as error:
        description = f"This is not valid CSV ({error}). Check its quotation marks."
        raise UnreadableError(file, description, number + 1) from error


def format_csv(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    for row in rows:
        text.write(",".join(_field(cell) for cell in row) + "\n")
    # Excel needs the mark to read UTF-8; other tools do better without it.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _require_commas(file: str, text: str) -> None:
    """Other separators come with other decimal marks, under which 2.325 is another number."""
    first_line = _LINE.search(text)
    header = first_line[0].strip() if first_line else ""
    for separator, name in _OTHER_SEPARATORS.items():
        if separator in header and "," not in header:
            description = (
                f"Its cells are separated by {name}. Save it with commas between the cells "
                "and a point as the decimal mark."
            )
            raise UnreadableError(file, description)


def _plain(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell.strip())
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _field(cell: str) -> str:
    if _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell):
        cell = "'" + cell
    # Wider than the csv module's rule: some spreadsheets also split at semicolons and tabs.
    if any(character in cell for character in ',";\t\r\n'):
        return '"' + cell.replace('"', '""') + '"'
    return cell
