"""Deciding a fleet's decimal mark and order of dates, and rewriting its cells in plain form."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from denox.files.errors import FileFindings, quoted
from denox.files.read.locale_parsing import (
    Parses,
    date_mark,
    date_parses,
    number_parses,
    takes_percent,
)
from denox.files.read.non_data_rows import refuse_stray_rows
from denox.files.read.table import FileRow, FileTable
from denox.files.schema.cells import REMEMBERED_CELLS, Stored, keyword
from denox.files.schema.tables import DATE_FIELDS, NUMBER_FIELDS, SETPOINT_FIELDS, SETTINGS, Schema

_NEEDS_NO_CONVENTION = re.compile(r"[0-9]+|[0-9]{4}-[0-9]{2}-[0-9]{2}")
_ISO_DATE = re.compile(r"[0-9]{4}-(?P<m>[0-9]{2})-(?P<d>[0-9]{2})")
# Not NFKC, which would turn a raised 2 into a digit.
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


class Conventions(NamedTuple):
    """How the files are written. What is left out is decided from them."""

    decimal: str | None = None  # "point" or "comma"
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    encoding: str | None = None  # of files that are not Unicode, such as "cp1250"


class _Cell(NamedTuple):
    row: FileRow
    column: str
    field: str
    parses: Parses


def make_plain(
    tables: Mapping[Schema, FileTable], given: Conventions, findings: FileFindings
) -> None:
    """Rewrite numbers as 1234.5 and dates as ISO, by the convention that a group's cells fit.

    Files saved by different programs may differ, so a group is of files with one separator. So may
    dates typed by different people: 03/15/2010 says nothing of 01.05.2009.
    """
    groups: dict[tuple[str, str, str], list[_Cell]] = defaultdict(list)
    for schema, table in tables.items():
        cells = list(_cells(schema, table))
        _warn_of_half_converted_dates(table, cells, findings)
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
        # Files in the format's own form may stand beside one that needs the option.
        if is_plain and (not stated or fitting == {"point"}):
            fitting = {"point"}
        elif stated:
            fitting = {stated}
        against = {} if fitting else _witnesses(cells)
        only = min(fitting) if len(fitting) == 1 else None
        for cell in cells:
            if only in cell.parses:
                cell.row.cells[cell.column] = cell.parses[only]
            else:
                _settle(cell, fitting, against, option, findings)
    for table in tables.values():
        refuse_stray_rows(table, findings)


def _cells(schema: Schema, table: FileTable) -> Iterator[_Cell]:
    """Those that some convention fits. The others are refused when their field is set."""
    texts = {text for row in table.rows for text in row.cells.values()}
    plain = set(filter(_NEEDS_NO_CONVENTION.fullmatch, texts))
    for row in table.rows:
        for column, text in row.cells.items():
            if text in plain:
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


def _warn_of_half_converted_dates(
    table: FileTable, cells: list[_Cell], findings: FileFindings
) -> None:
    """Given dates in the other order, Excel swaps those that it can and leaves the rest as text."""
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
        findings.warn(
            row.at(column),
            f"Excel may have swapped day and month in {day[0]} and the sheet's other date cells: "
            f"none is past the 12th, and dates that are, such as {quoted(text)}, are text. "
            "Check them, and give all the dates one form.",
        )


def _fitting(cells: list[_Cell]) -> set[str]:
    return set(cells[0].parses).intersection(*(cell.parses for cell in cells))


def _witnesses(cells: list[_Cell]) -> dict[str, _Cell]:
    """For each convention, the first cell that it does not fit."""
    names = {name for cell in cells for name in cell.parses}
    return {name: next(cell for cell in cells if name not in cell.parses) for name in names}


def _are_all_plain(cells: list[_Cell]) -> bool:
    return all("point" in c.parses and "," not in c.row.cells[c.column] for c in cells)


def _settle(
    cell: _Cell, fitting: set[str], against: dict[str, _Cell], option: str, findings: FileFindings
) -> None:
    text = quoted(cell.row.cells[cell.column])
    # Where the cells contradict each other, nothing fits, and each has only its own parses.
    values = {name: v for name, v in cell.parses.items() if name in fitting or not fitting}
    # If "5,30" stands among points, it is as likely a typo for 5,300 as a decimal comma.
    is_odd = not fitting and len(cell.parses) == 1
    cell.row.cells[cell.column] = next(iter((values or cell.parses).values()))
    if not values:
        description = f"{text} does not fit {option} {min(fitting)}."
    elif len(set(values.values())) > 1:
        choices = " or ".join(f"{value} ({option} {name})" for name, value in values.items())
        description = f"{text} may be {choices}. The fleet does not show which: give the option."
    elif is_odd:
        other = against[min(values)]
        table = other.row.location.file.removesuffix(".csv")
        description = (
            f"{text} needs {option} {min(values)}, but row {other.row.location.row} of {table} "
            "is written another way. Write them alike."
        )
    else:
        return
    findings.fault(cell.row.at(cell.field), description)
