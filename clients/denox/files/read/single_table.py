"""Read a table that is no part of a fleet from a file of its own: CSV, or a workbook."""

from dataclasses import replace
from pathlib import Path

from denox.files.errors import ErrorLog, UnreadableError
from denox.files.formats.paths import file_form
from denox.files.read.conventions import Conventions, normalize_cells
from denox.files.read.folder import read_csv_tables
from denox.files.read.non_data_rows import refuse_non_data_rows
from denox.files.read.table import FileTable
from denox.files.schema.tables import Schema


def read_table(path: Path, schema: Schema, conventions: Conventions, log: ErrorLog) -> FileTable:
    """Return the rows of data, with their numbers and dates in the standard form."""
    table = _cells(path, schema, conventions.encoding, log)
    normalize_cells({schema: table}, conventions, log)
    refuse_non_data_rows(table, log)
    return table


def _cells(path: Path, schema: Schema, encoding: str | None, log: ErrorLog) -> FileTable:
    named = replace(schema, file=path.name)
    if file_form(path) != ".xlsx":
        return read_csv_tables(path.parent, [named], encoding, log)[named]
    from denox.files.read.sheets import read_sheet

    try:
        return read_sheet(path, named, schema.sheet, log)
    except UnreadableError as error:
        log.error(*error.fault)
        return FileTable()
