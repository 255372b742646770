"""The user's own columns, kept from reading a fleet until writing one."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from google.protobuf.message import Message

from denox.files.read.table import FileRow
from denox.files.schema.cells import format_field, keyword
from denox.files.schema.tables import ASSUMED, CURVES, PERIODS, READINGS, REMARK, SAMPLES, Schema

Key = tuple[str | int, ...]  # names a plant, slot, outage, catalyst or setting within its table
_TOLD_APART_BY = {
    PERIODS: ("period", "end_date"),
    CURVES: ("rp", "slip_ppm"),
    SAMPLES: ("k_m_per_h",),
    READINGS: ("date",),
}


def assumed_columns(cell: str) -> list[str]:
    """The names in a cell of the column "assumed"."""
    return re.findall(r"\w+", cell.casefold())


class RowKeys:
    """Keys for the rows of the optional tables, which have no names of their own and may repeat."""

    def __init__(self) -> None:
        self._seen: Counter[tuple[str, Key]] = Counter()

    def next(self, schema: Schema, owner: Key, message: Message) -> Key:
        key = (*owner, *(format_field(message, name) for name in _TOLD_APART_BY[schema]))
        self._seen[schema.file, key] += 1
        return *key, self._seen[schema.file, key]


class Note(NamedTuple):
    cells: dict[int, str]  # by the column's position in the file that was read
    work: tuple[str, ...] = ()  # tells the rows of one outage apart


class Notes:
    """Opaque to callers: load_fleet makes one, and write_fleet takes it."""

    def __init__(self) -> None:
        self._columns: dict[str, dict[int, str]] = defaultdict(dict)
        self._notes: dict[tuple[str, Key], list[Note]] = defaultdict(list)

    def has_columns(self) -> bool:
        return any(self._columns.values())

    def keep_columns(self, schema: Schema, titles: dict[int, str]) -> None:
        self._columns[schema.file] = titles

    def keep(self, row: FileRow, key: Key, work: tuple[str, ...] = ()) -> None:
        if row.notes:
            self._notes[row.location.file, key].append(Note(row.notes, work))

    def mark(
        self,
        schema: Schema,
        key: Key,
        assumed: Sequence[str],
        remark: str = "",
        work: tuple[str, ...] = (),
    ) -> None:
        """Say which columns of a new fleet's row are assumed."""
        self._columns[schema.file] = {0: ASSUMED, 1: REMARK}
        self._notes[schema.file, key].append(Note({0: " ".join(assumed), 1: remark}, work))

    def count_assumed(self) -> int:
        return sum(
            len(assumed_columns(cell))
            for (file, _), notes in self._notes.items()
            for note in notes
            for at, cell in note.cells.items()
            if keyword(self._columns[file].get(at, "")) == ASSUMED
        )

    def moved(self, schema: Schema, keys: Mapping[Key, Key]) -> "Notes":
        """A copy in which the notes of these keys are under new ones."""
        copy = Notes()
        copy._columns = self._columns.copy()
        for (file, key), notes in self._notes.items():
            copy._notes[file, keys.get(key, key) if file == schema.file else key] += notes
        return copy

    def texts(self, schema: Schema, key: Key) -> list[str]:
        notes = self._notes.get((schema.file, key), [])
        return [cell for note in notes for cell in note.cells.values() if cell]

    def has_columns_in(self, schema: Schema) -> bool:
        return bool(self._columns.get(schema.file))

    def titles(self, schema: Schema) -> list[str]:
        return list(self._columns[schema.file].values())

    def cells(
        self, schema: Schema, key: Key, works: Sequence[tuple[str, ...]] = ((),)
    ) -> list[list[str]]:
        """The notes for a key's rows, one list for each of `works` and more if any are left over.

        A note stays with its piece of work. If that is gone, the note stays with the outage.
        """
        spare = list(self._notes.get((schema.file, key), []))
        placed = [_take(spare, work) for work in works]
        notes = [note or (spare.pop(0) if spare else Note({})) for note in placed] + spare
        return [[note.cells.get(at, "") for at in self._columns[schema.file]] for note in notes]


def _take(notes: list[Note], work: tuple[str, ...]) -> Note | None:
    index = next((i for i, note in enumerate(notes) if note.work == work), None)
    return None if index is None else notes.pop(index)
