"""Read tables from a folder of CSV files."""

from collections.abc import Sequence
from pathlib import Path

from denox.files.errors import ErrorLog, UnreadableError
from denox.files.formats.csv_text import find_separator, parse_csv
from denox.files.formats.decode import decode, likely_code_page, refuse_mixture, warn_of_code_page
from denox.files.formats.paths import in_any_case, read_bytes
from denox.files.read.table import FileTable, FileTables, build_table
from denox.files.read.table_discovery import optional_files
from denox.files.schema.tables import REQUIRED_SCHEMAS, SCHEMAS, Schema


def read_folder(folder: Path, encoding: str | None, log: ErrorLog) -> FileTables:
    """Read all of a fleet's tables. An optional table that has no file is empty."""
    _require_folder(folder)
    present = [*REQUIRED_SCHEMAS, *optional_files(folder, log)]
    empty = {schema: FileTable(complete=True) for schema in SCHEMAS}
    return empty | read_csv_tables(folder, present, encoding, log)


def _require_folder(folder: Path) -> None:
    files = ", ".join(schema.file for schema in REQUIRED_SCHEMAS)
    try:
        if any(in_any_case(folder / schema.file).exists() for schema in REQUIRED_SCHEMAS):
            return
        if folder.is_dir():
            description = f"It holds none of a fleet's files: {files}."
        elif folder.exists():
            description = f"It is a file, but a fleet is .xlsx, .json or a folder with {files}."
        else:
            description = "There is no such folder."
    except OSError as error:
        description = f"It cannot be read: {error.strerror}."
    raise UnreadableError(str(folder), description)


def read_csv_tables(
    folder: Path, schemas: Sequence[Schema], encoding: str | None, log: ErrorLog
) -> FileTables:
    """Read these files. One that cannot be read gives an error and an incomplete, empty table."""
    tables = {schema: FileTable() for schema in schemas}
    contents = {}
    for schema in schemas:
        try:
            contents[schema] = read_bytes(in_any_case(folder / schema.file))
        except UnreadableError as error:
            log.error(*error.fault)
    code_page = encoding or likely_code_page(contents.values())
    for schema, data in contents.items():
        try:
            if not encoding:
                refuse_mixture(schema.file, data)
            text = decode(schema.file, data, code_page)
            if not encoding:
                warn_of_code_page(schema.file, data, code_page, log)
            separator = find_separator(text, schema)
            tables[schema] = build_table(schema, parse_csv(schema.file, text, separator), log)
            tables[schema].separator = separator
        except UnreadableError as error:
            log.error(*error.fault)
    return tables
