"""Carry the user's own columns from the files that were read to the files that are written."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from google.protobuf.message import Message

from denox.files.schema.cells import format_field, keyword
from denox.files.schema.tables import ASSUMED, REMARK, Schema

Key = tuple[str, ...]  # identifies a row, or all the rows of an outage, within its table


def assumed_columns(cell: str) -> list[str]:
    """Return the column names in a cell of the column "assumed"."""
    return re.findall(r"\w+", cell.casefold())


class RowKeys:
    """Gives rows the same keys when they are read as when they are written.

    Rows of the optional tables may repeat, so a key that was given before gets a serial number.
    """

    def __init__(self) -> None:
        self._seen: Counter[tuple[str, Key]] = Counter()

    def next(self, schema: Schema, owner: Key, message: Message) -> Key:
        key = (*owner, *(format_field(message, name) for name in schema.key))
        self._seen[schema.file, key] += 1
        count = self._seen[schema.file, key]
        return key if count == 1 else (*key, str(count))


class Note(NamedTuple):
    """The cells of one row in the user's own columns."""

    cells: dict[int, str]  # by the column's position in the file that was read
    work: Key = ()  # the action and the layer, which tell the rows of an outage apart


class Notes:
    """The user's own columns. To callers it is opaque: load_fleet makes it for write_fleet."""

    def __init__(self) -> None:
        self._columns: dict[str, dict[int, str]] = defaultdict(dict)
        self._notes: dict[tuple[str, Key], list[Note]] = defaultdict(list)

    def has_columns(self) -> bool:
        return any(self._columns.values())

    def keep_columns(self, schema: Schema, titles: dict[int, str]) -> None:
        self._columns[schema.file] = titles

    def keep(self, schema: Schema, key: Key, cells: dict[int, str], work: Key = ()) -> None:
        if cells:
            self._notes[schema.file, key].append(Note(cells, work))

    def mark(
        self, schema: Schema, key: Key, assumed: Sequence[str], remark: str = "", work: Key = ()
    ) -> None:
        """Record which columns of a row of an estimated fleet are assumed."""
        self.keep_columns(schema, {0: ASSUMED, 1: REMARK})
        self.keep(schema, key, {0: " ".join(assumed), 1: remark}, work)

    def count_assumed(self) -> int:
        return sum(
            len(assumed_columns(cell))
            for (file, _), notes in self._notes.items()
            for note in notes
            for at, cell in note.cells.items()
            if keyword(self._columns[file].get(at, "")) == ASSUMED
        )

    def moved(self, schema: Schema, keys: Mapping[Key, Key]) -> "Notes":
        """Return a copy in which the notes under `keys` have moved to their new keys."""
        copy = Notes()
        copy._columns = self._columns.copy()
        for (file, key), notes in self._notes.items():
            copy._notes[file, keys.get(key, key) if file == schema.file else key] += notes
        return copy

    def texts(self, schema: Schema, key: Key) -> list[str]:
        notes = self._notes.get((schema.file, key), [])
        return [cell for note in notes for cell in note.cells.values() if cell]

    def titles(self, schema: Schema) -> list[str]:
        return list(self._columns[schema.file].values())

    def cells(self, schema: Schema, key: Key, works: Sequence[Key] = ((),)) -> list[list[str]]:
        """Return the note cells for a key's rows: a row for each of `works`, and any left over.

        A note stays with its piece of work. If that work is gone, the note stays with the outage.
        """
        spare = list(self._notes.get((schema.file, key), []))
        placed = [_take(spare, work) for work in works]
        notes = [note or (spare.pop(0) if spare else Note({})) for note in placed] + spare
        return [[note.cells.get(at, "") for at in self._columns[schema.file]] for note in notes]


def _take(notes: list[Note], work: Key) -> Note | None:
    """Remove and return the first note on this piece of work, if there is one."""
    index = next((i for i, note in enumerate(notes) if note.work == work), None)
    return None if index is None else notes.pop(index)
