"""Turn rows of cells into a table with known columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from denox.files.errors import ErrorLog, Location, quoted, suggestion
from denox.files.schema.cells import Rows, column_name, keyword
from denox.files.schema.tables import ASSUMED, MAX_HEAD_ROWS, REMARK, Schema

MAX_ROWS = 200_000
MAX_COLUMNS = 256
# These columns identify rows, so a table that lacks one is not read. If it lacks any other required
# column, that is an error too, but its rows are still read and checked.
_KEYS = frozenset(
    {"plant", "layer", "catalyst", "curve", "start_date", "end_date", "name", "value"}
)


class FileRow(NamedTuple):
    location: Location
    cells: dict[str, str]  # by known column; blank cells are left out
    notes: dict[int, str]  # the same for the user's own columns, by position

    def at(self, column: str) -> Location:
        return Location(self.location.file, self.location.row, column)


@dataclass
class FileTable:
    rows: list[FileRow] = field(default_factory=list)
    note_columns: dict[int, str] = field(default_factory=dict)  # the user's own titles, by position
    complete: bool = False  # whether every row of the file could be read
    separator: str = ","  # empty for a sheet of a workbook
    missing: Sequence[str] = ()  # the required columns that it lacks
    header: Sequence[str] = ()  # the titles as they are written

    def has_cells_in(self, column: str) -> bool:
        return any(column in row.cells for row in self.rows)

    def keep_as_note(self, column: str) -> None:
        """Treat a known column as one of the user's own."""
        position = list(map(keyword, self.header)).index(column)
        titles = self.note_columns | {position: self.header[position]}
        self.note_columns = dict(sorted(titles.items()))
        for row in self.rows:
            if column in row.cells:
                row.notes[position] = row.cells.pop(column)


FileTables = dict[Schema, FileTable]


def build_table(schema: Schema, rows: Rows, log: ErrorLog) -> FileTable:
    """Find the header, and sort the cells of each row below it into their columns."""
    rows = _without_titles(schema, rows, log)
    header_number, header = next(rows, (None, []))
    header_at = Location(schema.file, header_number)
    known = _known_columns(schema, header, header_at, log)
    if known is None:
        return FileTable()
    names = known.values()
    missing = [name for name in schema.needed(names) if name not in names]
    table = FileTable(complete=True, missing=missing, header=header)
    own = [at for at in range(len(header)) if at not in known]  # the user's own columns
    for number, cells in rows:
        location = Location(schema.file, number)
        if len(table.rows) == MAX_ROWS:
            log.error(Location(schema.file), f"It is over the limit of {MAX_ROWS:,} rows.")
            return FileTable()
        if len(cells) == len(header):
            filled = {name: cells[at] for at, name in known.items() if cells[at]}
            notes = {at: cells[at] for at in own if cells[at]} if own else {}
            table.rows.append(FileRow(location, filled, notes))
        else:
            log.error(location, _ragged(len(cells), len(header)))
            table.complete = False
    noted = {position for row in table.rows for position in row.notes}
    unused = [name for name in schema.columns if name not in names]
    for position in own:
        if (title := header[position]) or position in noted:
            table.note_columns[position] = title
            if keyword(title) not in (ASSUMED, REMARK):
                log.warn(header_at, _ignored(position, title, unused))
    return table


def _without_titles(schema: Schema, rows: Rows, log: ErrorLog) -> Rows:
    """Skip the rows above the header, which is the first row with two known columns or more."""
    head = list(islice(rows, MAX_HEAD_ROWS))
    titles = ({column_name(cell, schema) for cell in cells[:MAX_COLUMNS]} for _, cells in head)
    known = (names.intersection(schema.columns) for names in titles)
    start = next((index for index, names in enumerate(known) if len(names) > 1), 0)
    for number, cells in head[:start]:
        # Sorting a sheet can put data above its header, and it must not be skipped as a title.
        if sum(map(bool, cells)) >= min(3, len(schema.required)):
            description = "This row is above the header, but looks like data. Move or remove it."
            log.error(Location(schema.file, number), description)
    return chain(head[start:], rows)


def _known_columns(
    schema: Schema, header: list[str], location: Location, log: ErrorLog
) -> dict[int, str] | None:
    """Return the schema's columns by position, or None if the header is unusable."""
    if len(header) > MAX_COLUMNS:
        log.error(location, f"It is over the limit of {MAX_COLUMNS} columns.")
        return None
    names = [column_name(title, schema) for title in header]
    known = {position: name for position, name in enumerate(names) if name in schema.columns}
    required = schema.needed(names)
    if not known:
        found = f"begins with {quoted(header[0])}" if header else "is empty"
        log.error(location, f"The file {found}. It needs a header: {','.join(required)}")
        return None
    repeated = [name for name in schema.columns if names.count(name) > 1]
    missing = [name for name in required if name not in names]
    for name in repeated:
        log.error(location._replace(column=name), "This column is listed twice. Remove one.")
    for name in missing:
        others = (title for position, title in enumerate(header) if position not in known)
        near = suggestion(name, others, "Is it")
        log.error(location._replace(column=name), f"This column is missing.{near or ' Add it.'}")
    return None if repeated or _KEYS.intersection(missing) else known


def _ragged(cells: int, columns: int) -> str:
    # Surplus blank cells are an error too: a comma inside a number shifts the row into them.
    fix = (
        "Write numbers without commas, and put text that has one in quotation marks."
        if cells > columns
        else "Keep the comma of each blank cell, or remove the row if it is no data."
    )
    return f"The header has {columns} cells, but this row has {cells}. {fix}"


def _ignored(position: int, title: str, unused: list[str]) -> str:
    if not title:
        return f"Column {position + 1} has no name, and plays no part."
    # A column's name without its unit is too short to be matched as a misspelling.
    longer = [name for name in unused if name.startswith(f"{keyword(title)}_")]
    meant = suggestion(longer[0] if len(longer) == 1 else title, unused)
    return f"Column {quoted(title)} is not known, and plays no part.{meant}"
