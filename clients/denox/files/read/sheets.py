"""Read tables from a workbook's sheets. Import this on demand, as openpyxl is slow to import."""

from pathlib import Path

from denox.files.errors import ErrorLog, Location, suggestion
from denox.files.formats.paths import read_bytes
from denox.files.formats.workbook import Workbook, open_workbook
from denox.files.read.table import FileTable, FileTables, build_table
from denox.files.read.table_discovery import has_header, warn_of_other_layout, warn_of_similar_names
from denox.files.schema.cells import keyword, schema_of
from denox.files.schema.tables import OPTIONAL_SCHEMAS, SCHEMAS, Schema


def read_workbook(path: Path, log: ErrorLog) -> FileTables:
    """Read all of a fleet's tables. An optional table that has no sheet is empty."""
    tables = {schema: FileTable() for schema in SCHEMAS}
    with open_workbook(path.name, read_bytes(path)) as book:
        others = {t: f"{path.name}, sheet {t}" for t in book.titles if not schema_of(t)}
        own = users_sheets(book)
        for schema in SCHEMAS:
            named = [title for title in book.titles if schema_of(title) is schema]
            titles = [title for title in named if title not in own]
            if len(titles) == 1:
                tables[schema] = _table(schema, book, titles[0], log)
            elif titles:
                log.error(Location(schema.file), "Two sheets have this name.")
            elif schema in OPTIONAL_SCHEMAS:
                tables[schema].complete = True
                warn_of_similar_names(schema.sheet, others, log)
                if named:
                    warn_of_other_layout(schema, log)
            else:
                near = suggestion(schema.sheet, book.titles, "Is it")
                log.error(Location(schema.file), f"It is missing.{near}")
    return tables


def users_sheets(book: Workbook) -> list[str]:
    """List the sheets that are no part of a fleet."""
    return [
        title
        for title in book.titles
        if not (schema := schema_of(title))
        or (schema.known_by_header and not has_header(schema, book.head(title)))
    ]


def read_sheet(path: Path, schema: Schema, title: str, log: ErrorLog) -> FileTable:
    """Read one table from the sheet with this title, or else from the first sheet."""
    with open_workbook(path.name, read_bytes(path)) as book:
        title = next((t for t in book.titles if keyword(t) == title), book.titles[0])
        return _table(schema, book, title, log)


def _table(schema: Schema, book: Workbook, title: str, log: ErrorLog) -> FileTable:
    table = build_table(schema, book.rows(title, schema.file, log), log)
    table.separator = ""  # a number that was typed as text may have either decimal mark
    # Merged cells are stored blank, except the first, so they would silently get a default.
    for cells, last_row in book.merged(title):
        if table.rows and last_row >= (table.rows[0].location.row or 0):
            log.error(Location(schema.file), f"Cells {cells} are merged. Give each its own value.")
    return table
