"""Carry the user's own columns from the files that were read to the files that are written."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from google.protobuf.message import Message

from denox.files.schema.cells import format_field, keyword
from denox.files.schema.tables import ASSUMED, OUTAGES, REMARK, Schema

Key = tuple[str, ...]  # identifies a row, or all the rows of an outage, within its table
# As the first word in the column "assumed" of outages.csv, it stands for Outage.assumed.
ASSUMED_OUTAGE = "outage"


def assumed_columns(cell: str) -> list[str]:
    """Return the column names in a cell of the column "assumed"."""
    return re.findall(r"\w+", cell.casefold())


def take_outage_mark(cells: dict[int, str], titles: Mapping[int, str]) -> bool:
    """Remove the mark of an assumed outage from a row's notes, and say whether it was there."""
    for at, cell in cells.items():
        word, _, rest = cell.partition(" ")
        if word == ASSUMED_OUTAGE and keyword(titles[at]) == ASSUMED:
            cells[at] = rest
            return True
    return False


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
        self._blank_columns: dict[str, Sequence[str]] = {}

    def has_columns(self) -> bool:
        return any(self._columns.values())

    def keep_columns(self, schema: Schema, titles: dict[int, str]) -> None:
        self._columns[schema.file] = titles

    def offer_columns(self, schema: Schema, names: Sequence[str]) -> None:
        """Have these known columns written even if they are blank, for the user to fill in."""
        self._blank_columns[schema.file] = names

    def offered(self, schema: Schema) -> Sequence[str]:
        return self._blank_columns.get(schema.file, ())

    def keep(self, schema: Schema, key: Key, cells: dict[int, str], work: Key = ()) -> None:
        if cells:
            self._notes[schema.file, key].append(Note(cells, work))

    def mark(
        self, schema: Schema, key: Key, assumed: Sequence[str], remark: str = "", work: Key = ()
    ) -> None:
        """Record which columns of a new row are assumed."""
        cells = {self._position(schema, ASSUMED): " ".join(assumed)}
        self.keep(schema, key, cells | {self._position(schema, REMARK): remark}, work)

    def with_outage_marks(self, keys: Sequence[Key]) -> "Notes":
        """Return a copy in which the first row of each of these outages is marked as assumed."""
        copy = self.moved(OUTAGES, {})
        for key in keys:
            at, notes = copy._position(OUTAGES, ASSUMED), copy._notes[OUTAGES.file, key]
            cells, work = notes.pop(0) if notes else Note({})
            mark = f"{ASSUMED_OUTAGE} {cells.get(at, '')}".strip()
            notes.insert(0, Note(cells | {at: mark}, work))
        return copy

    def _position(self, schema: Schema, name: str) -> int:
        """Return the position of one of the user's columns, which is added if it is missing."""
        titles = self._columns[schema.file]
        for at, title in titles.items():
            if keyword(title) == name:
                return at
        at = max(titles, default=-1) + 1
        self._columns[schema.file] = titles | {at: name}  # a copy of the notes shares the old dict
        return at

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
        copy._columns, copy._blank_columns = self._columns.copy(), self._blank_columns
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
