"""Refuse the rows that spreadsheets add around data: units at the top, and totals at the foot.

A row of totals would be read as a large unit, or as a very active catalyst that the best plan might
buy.
"""

import math
import re

from denox.files.errors import ErrorLog
from denox.files.read.table import FileRow, FileTable
from denox.files.schema.cells import CellError, keyword, parse_number
from denox.files.schema.tables import DATE_FIELDS, NUMBER_FIELDS

_TOTAL = re.compile(r"((grand|fleet)_)?(totals?|sum|summe|gesamt):?")
_AVERAGE = re.compile(r"(fleet_)?(average|avg\.?|mean):?")
_QUANTITIES = NUMBER_FIELDS - {"layer"}
_LABELS = ("plant", "catalyst", "period", "curve", "module", "item")
_FOOT_ROWS = 3


def refuse_non_data_rows(table: FileTable, log: ErrorLog) -> None:
    """Log an error for each such row, and remove it. The cells must already be normalized."""
    if table.rows and _holds_units(table.rows[0]):
        description = "This row holds units, but each column's name fixes its unit. Remove it."
        log.error(table.rows.pop(0).location, description)
    at = max(1, len(table.rows) - _FOOT_ROWS)
    while at < len(table.rows):
        if verb := _summary(table.rows[at], table.rows[:at]):
            description = f"This row {verb} those above it. Remove it."
            log.error(table.rows.pop(at).location, description)
        else:
            at += 1


def _holds_units(row: FileRow) -> bool:
    cells = [text for name, text in row.cells.items() if name in NUMBER_FIELDS | DATE_FIELDS]
    return len(cells) > 1 and not any(re.search(r"(?<![^\W\d_])\d", text) for text in cells)


def _summary(row: FileRow, above: list[FileRow]) -> str | None:
    """Return "adds up" or "averages" if the row does that to the rows above it.

    With a label such as "Total", one matching number is enough. Without one, the row needs at least
    three numbers, and each must be the exact sum of its column.
    """
    if "start_date" in row.cells:  # a long period's budget may well be the sum of shorter ones
        return None
    label = keyword(next((row.cells[name] for name in _LABELS if name in row.cells), ""))
    figures = {
        name: value for name in _QUANTITIES & row.cells.keys() if (value := _number(row, name))
    }

    def matches(name: str, divisor: int = 1, tolerance: float = 0.005) -> bool:
        total = sum(_number(other, name) for other in above)
        return math.isclose(figures[name], total / divisor, rel_tol=tolerance)

    if _AVERAGE.fullmatch(label) and any(matches(name, len(above)) for name in figures):
        return "averages"
    if _TOTAL.fullmatch(label):
        return "adds up" if any(map(matches, figures)) else None
    if "load_pct" in row.cells:  # bands at 40 % and 60 % for 25 % of the hours each, then full load
        return None
    is_sum = len(above) > 1 and len(figures) > 2 and all(matches(n, 1, 1e-9) for n in figures)
    return "adds up" if is_sum else None


def _number(row: FileRow, name: str) -> float:
    try:
        return parse_number(row.cells.get(name, "0"))
    except CellError:
        return 0
