"""Decide a fleet's decimal mark and date order, and rewrite its cells in one standard form."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import filterfalse
from typing import NamedTuple

from denox.files.errors import ErrorLog, quoted
from denox.files.read.locale_parsing import (
    Parses,
    date_mark,
    date_parses,
    number_parses,
    takes_percent,
)
from denox.files.read.table import FileRow, FileTable, FileTables
from denox.files.schema.cells import REMEMBERED_CELLS, Stored, keyword
from denox.files.schema.tables import DATE_FIELDS, NUMBER_FIELDS, SETPOINT_FIELDS, SETTINGS, Schema

_NEEDS_NO_CONVENTION = re.compile(r"[0-9]+|[0-9]{4}-[0-9]{2}-[0-9]{2}")
_STANDARD_FORM = re.compile(rf"{_NEEDS_NO_CONVENTION.pattern}|[0-9]+\.[0-9]+")
_TYPED = NUMBER_FIELDS | SETPOINT_FIELDS | DATE_FIELDS | {"value"}  # the columns that are not text
_ISO_DATE = re.compile(r"[0-9]{4}-(?P<m>[0-9]{2})-(?P<d>[0-9]{2})")
# Full-width characters to ASCII. NFKC would do that too, but turn a superscript 2 into a digit.
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


class Conventions(NamedTuple):
    """How the files are written. A convention that is None is decided from the files."""

    decimal: str | None = None  # "point" or "comma"
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    encoding: str | None = None  # of files that are not Unicode, such as "cp1250"


class _Cell(NamedTuple):
    """A number or a date whose meaning may depend on a convention."""

    row: FileRow
    column: str
    field: str
    parses: Parses


def normalize_cells(tables: FileTables, given: Conventions, log: ErrorLog) -> None:
    """Rewrite numbers as 1234.5 and dates as ISO, by the convention that fits each group of cells.

    Files saved by different programs may differ, so a group holds only files with the same
    separator. Dates typed by different people may differ too, so they are also grouped by the sign
    between their parts: 03/15/2010 says nothing of 01.05.2009.
    """
    # Most fleets are in the standard form already, which is much quicker to see than to derive.
    if given.decimal in (None, "point") and all(
        table.separator == "," and not any(_cells(schema, table, _STANDARD_FORM))
        for schema, table in tables.items()
    ):
        return
    groups: dict[tuple[str, str, str], list[_Cell]] = defaultdict(list)
    for schema, table in tables.items():
        cells = list(_cells(schema, table, _NEEDS_NO_CONVENTION))
        _warn_of_half_converted_dates(table, cells, log)
        for cell in cells:
            if cell.field in DATE_FIELDS:
                mark = date_mark(cell.row.cells[cell.column].translate(_FULL_WIDTH))
                groups["--date-order", table.separator, mark].append(cell)
            else:
                groups["--decimal", table.separator, ""].append(cell)
    for (option, separator, _), cells in groups.items():
        stated = given.decimal if option == "--decimal" else given.date_order
        fitting = _fitting(cells)
        is_plain = (option, separator) == ("--decimal", ",") and _are_all_plain(cells)
        # Plain comma-separated files keep their points, even if the option is for another file.
        if is_plain and (not stated or fitting == {"point"}):
            fitting = {"point"}
        elif stated:
            fitting = {stated}
        counterexamples = {} if fitting else _counterexamples(cells)
        only = min(fitting) if len(fitting) == 1 else None
        for cell in cells:
            if only in cell.parses:
                cell.row.cells[cell.column] = cell.parses[only]
            else:
                _resolve(cell, fitting, counterexamples, option, log)


def _cells(schema: Schema, table: FileTable, skipped: re.Pattern[str]) -> Iterator[_Cell]:
    """Yield the numbers and dates that fit some convention, except those that match `skipped`.

    Cells that fit no convention are refused later, when their field is set.
    """
    texts = {text for row in table.rows for name, text in row.cells.items() if name in _TYPED}
    texts = set(filterfalse(skipped.fullmatch, texts))
    for row in table.rows if texts else ():
        for column, text in row.cells.items():
            if text not in texts:
                continue
            is_setting = schema is SETTINGS and column == "value"
            field = keyword(row.cells.get("name", "")) if is_setting else column
            if isinstance(text, Stored):
                row.cells[column] = text.removesuffix("%") if takes_percent(field) else text
            elif parses := _parses(text, field):
                yield _Cell(row, column, field, parses)


@lru_cache(REMEMBERED_CELLS)
def _parses(text: str, field: str) -> Parses:
    if field in NUMBER_FIELDS or field in SETPOINT_FIELDS:
        return number_parses(text.translate(_FULL_WIDTH), field)
    return date_parses(text.translate(_FULL_WIDTH)) if field in DATE_FIELDS else {}


def _warn_of_half_converted_dates(table: FileTable, cells: list[_Cell], log: ErrorLog) -> None:
    """Warn of a sheet in which Excel seems to have swapped day and month.

    When it imports dates in the other order, Excel converts those up to the 12th, swapped, and
    leaves the rest as text.
    """
    texts = [cell for cell in cells if cell.field in DATE_FIELDS]
    if not texts or any({"dmy", "mdy"} <= cell.parses.keys() for cell in texts):
        return
    stored = [
        (row, column, day)
        for row in table.rows
        for column, text in row.cells.items()
        if isinstance(text, Stored) and (day := _ISO_DATE.fullmatch(text))
    ]
    swappable = [(row, column, day) for row, column, day in stored if day["d"] != day["m"]]
    if swappable and all(int(day["d"]) <= 12 for _, _, day in swappable):
        (row, column, day), text = swappable[0], texts[0].row.cells[texts[0].column]
        log.warn(
            row.at(column),
            f"Excel may have swapped day and month in {day[0]} and the sheet's other date cells: "
            f"none is past the 12th, and dates that are, such as {quoted(text)}, are text. "
            "Check them, and give all the dates one form.",
        )


def _fitting(cells: list[_Cell]) -> set[str]:
    """Return the conventions that fit every cell."""
    return set(cells[0].parses).intersection(*(cell.parses for cell in cells))


def _counterexamples(cells: list[_Cell]) -> dict[str, _Cell]:
    """Return, for each convention, the first cell that it does not fit."""
    names = {name for cell in cells for name in cell.parses}
    return {name: next(cell for cell in cells if name not in cell.parses) for name in names}


def _are_all_plain(cells: list[_Cell]) -> bool:
    return all("point" in c.parses and "," not in c.row.cells[c.column] for c in cells)


def _resolve(
    cell: _Cell, fitting: set[str], counterexamples: dict[str, _Cell], option: str, log: ErrorLog
) -> None:
    """Rewrite a cell whose group has no single convention, and log an error if it is ambiguous."""
    text = quoted(cell.row.cells[cell.column])
    # If the cells contradict each other, no convention fits all, so each cell is judged alone.
    values = {name: v for name, v in cell.parses.items() if name in fitting or not fitting}
    # Among numbers with decimal points, "5,30" is as likely a typo for 5,300 as a decimal comma.
    is_odd = not fitting and len(cell.parses) == 1
    cell.row.cells[cell.column] = next(iter((values or cell.parses).values()))
    if not values:
        description = f"{text} does not fit {option} {min(fitting)}."
    elif len(set(values.values())) > 1:
        choices = " or ".join(f"{value} ({option} {name})" for name, value in values.items())
        description = f"{text} may be {choices}. The fleet does not show which: give the option."
    elif is_odd:
        other = counterexamples[min(values)]
        table = other.row.location.file.removesuffix(".csv")
        description = (
            f"{text} needs {option} {min(values)}, but row {other.row.location.row} of {table} "
            "is written another way. Write them alike."
        )
    else:
        return
    log.error(cell.row.at(cell.field), description)
