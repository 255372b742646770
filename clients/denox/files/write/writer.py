"""Write a fleet as a folder, a workbook or a JSON file that reads back to the same message."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from pathlib import Path

from google.protobuf.message import Message

from denox.files.errors import Fault, FleetFileError, Location, quoted
from denox.files.formats.csv_text import format_csv
from denox.files.formats.paths import StrPath, file_form
from denox.files.notes import Key, Notes, RowKeys
from denox.files.schema.cells import format_field, work_cells
from denox.files.schema.tables import (
    CATALYSTS,
    CURVES,
    LAYERS,
    LOADS,
    OPTIONAL_SCHEMAS,
    OUTAGES,
    PERIODS,
    PLANTS,
    QUOTES,
    READINGS,
    SAMPLES,
    SCHEMAS,
    SETTING_NAMES,
    SETTINGS,
    STOCK,
    Schema,
)
from denox.files.write.destination import check_destination, write_file, write_files, write_members
from denox.v1.fleet_pb2 import Fleet, Outage, Settings, Stock

_WrittenRow = tuple[dict[str, str], list[str]]  # the cells by column, and the notes
# These columns are written even if they are blank throughout, for the user to fill in.
_ALWAYS_WRITTEN = frozenset({"action", "layer", "locked", "catalyst"})


def write_fleet(
    fleet: Fleet,
    path: StrPath,
    *,
    overwrite: bool = False,
    notes: Notes | None = None,
) -> None:
    """Write all of a fleet's files, or none.

    `notes`, from load_fleet, carries the user's own columns. A path that ends in .xlsx or .json
    gets that one file instead of a folder. JSON has no place for notes.

    Raises FleetFileError if the folder holds a fleet's files and `overwrite` is not set, and
    OSError if writing fails. Optional tables that the fleet lacks are removed with the rest of the
    old fleet. Other files in the folder are left alone.
    """
    form = file_form(path)
    if form is None:
        write_files(Path(path), _files(fleet, notes), overwrite)
        return
    check_destination(path, overwrite)
    write_file(path, _one_file(fleet, notes, form), overwrite)


def write_fleets(
    fleets: Mapping[str, tuple[Fleet, Notes | None]],
    path: StrPath,
    *,
    overwrite: bool = False,
    name_pattern: str,
) -> None:
    """Write each fleet with its notes to the folder of its name within `path`: all, or none.

    If `path` is plans.xlsx or plans.json, each gets a file instead: plans-NAME.xlsx.

    `name_pattern` is a regular expression for the names that such a set may have. Fleets of an
    earlier set under any of them are replaced with it, so that two sets never mix.
    """
    form, files = file_form(path), {}
    for name, (fleet, notes) in fleets.items():
        if not re.fullmatch(name_pattern, name) or name in ("", "..") or Path(name).name != name:
            raise ValueError(f"{name!r} is not a folder's name that matches {name_pattern!r}")
        if form:
            files[name] = _one_file(fleet, notes, form)
        else:
            files |= {f"{name}/{f}": data for f, data in _files(fleet, notes).items()}
    (write_members if form else write_files)(Path(path), files, overwrite, name_pattern)


def _one_file(fleet: Fleet, notes: Notes | None, form: str) -> bytes:
    if form == ".json":
        from denox.files.formats.json_text import format_json

        return format_json(fleet)
    from denox.files.formats.workbook_writer import format_workbook

    return format_workbook(_tables(fleet, notes))


def _files(fleet: Fleet, notes: Notes | None) -> dict[str, bytes]:
    return {schema.file: format_csv(rows) for schema, rows in _tables(fleet, notes).items()}


def _tables(fleet: Fleet, notes: Notes | None) -> dict[Schema, list[list[str]]]:
    """Lay the fleet out as tables of cells. An empty optional table with no notes is left out."""
    tables: dict[Schema, list[_WrittenRow]] = {schema: [] for schema in SCHEMAS}
    keys, notes = RowKeys(), notes or Notes()
    if assumed := [_outage_key(p.plant, o) for p in fleet.plants for o in p.outages if o.assumed]:
        notes = notes.with_outage_marks(assumed)

    def add(schema: Schema, messages: Iterable[Message], **owner: str) -> None:
        for message in messages:
            key = keys.next(schema, tuple(owner.values()), message)
            tables[schema].append((_cells(schema, message) | owner, notes.cells(schema, key)[0]))

    add(PLANTS, fleet.plants)
    add(CATALYSTS, fleet.catalysts)
    tables[SETTINGS] += _setting_rows(fleet.settings, notes)
    add(PERIODS, fleet.periods, plant="")
    add(LOADS, fleet.loads, plant="")
    for module, row in _stock_rows(fleet):
        add(STOCK, [row], module=module)
    for curve in fleet.curves:
        add(CURVES, curve.points, curve=curve.curve)
    for plant in fleet.plants:
        add(LAYERS, plant.slots, plant=plant.plant)
        add(PERIODS, plant.periods, plant=plant.plant)
        add(LOADS, plant.loads, plant=plant.plant)
        add(QUOTES, plant.quotes, plant=plant.plant)
        add(READINGS, plant.readings, plant=plant.plant)
        for slot in plant.slots:
            add(SAMPLES, slot.samples, plant=plant.plant, layer=str(slot.layer))
        for outage in plant.outages:
            tables[OUTAGES] += _outage_rows(plant.plant, outage, notes)
    return {
        schema: _format(schema, rows, notes)
        for schema, rows in tables.items()
        if rows or schema not in OPTIONAL_SCHEMAS or notes.titles(schema)
    }


def _cells(schema: Schema, message: Message) -> dict[str, str]:
    fields = message.DESCRIPTOR.fields_by_name
    return {column: format_field(message, column) for column in schema.columns if column in fields}


def _stock_rows(fleet: Fleet) -> Iterator[tuple[str, Stock]]:
    """Yield each row with the name of its warehouse, which for a plant's own is the plant's."""
    yield from ((row.module, row) for row in fleet.stock)
    modules = {plant.module for plant in fleet.plants}
    for plant in fleet.plants:
        if plant.stock and plant.plant in modules:
            why = f"{quoted(plant.plant)} names both a module and a plant with sets of its own"
            description = f"{why}, so its rows would not read back. Rename the module."
            raise FleetFileError([Fault(Location(STOCK.file, column="module"), description)])
        yield from ((plant.plant, row) for row in plant.stock)


def _outage_key(plant: str, outage: Outage) -> Key:
    return plant, outage.start_date, outage.end_date


def _outage_rows(plant: str, outage: Outage, notes: Notes) -> Iterator[_WrittenRow]:
    works: list[Key] = [*map(work_cells, outage.work)] or [()]
    noted = notes.cells(OUTAGES, _outage_key(plant, outage), works)
    cells = _cells(OUTAGES, outage) | {"plant": plant}
    # A note whose piece of work is gone gets a row without work.
    for work, note in zip_longest(works, noted):
        yield cells | dict(zip(("action", "layer"), work or (), strict=False)), note


def _setting_rows(settings: Settings, notes: Notes) -> Iterator[_WrittenRow]:
    for name in SETTING_NAMES:
        value, note = format_field(settings, name), notes.cells(SETTINGS, (name,))[0]
        if value or any(note):
            yield {"name": name, "value": value}, note


def _format(schema: Schema, rows: list[_WrittenRow], notes: Notes) -> list[list[str]]:
    """Return the header and the rows. Optional columns that are blank throughout are left out."""
    used = {column for cells, _ in rows for column, cell in cells.items() if cell}
    if schema in OPTIONAL_SCHEMAS:
        used.update(["plant"] if rows else schema.columns)  # an empty table is a form to fill in
    written = used.union(schema.needed(used), _ALWAYS_WRITTEN, notes.offered(schema))
    columns = [name for name in schema.columns if name in written]
    for cells, _ in rows:
        _require_readable(schema, cells)
    body = ([*(cells.get(column, "") for column in columns), *note] for cells, note in rows)
    return [[*columns, *notes.titles(schema)], *body]


def _require_readable(schema: Schema, cells: dict[str, str]) -> None:
    """Refuse a cell that would not read back. Only a fleet that was built in code can have one."""
    for column, cell in cells.items():
        if cell != cell.strip() or "\0" in cell:
            description = f"{quoted(cell)} has outer spaces or a zero byte, so would not read back."
            raise FleetFileError([Fault(Location(schema.file, column=column), description)])
