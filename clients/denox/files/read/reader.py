"""Read a fleet from a folder, a workbook or a JSON file."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from denox.files.errors import (
    MAX_ERRORS,
    ErrorLog,
    Fault,
    FleetFileError,
    FleetFileWarning,
    Location,
    UnreadableError,
)
from denox.files.formats.decode import decode
from denox.files.formats.paths import StrPath, file_form, read_bytes
from denox.files.notes import Notes
from denox.files.read.builder import FleetBuilder
from denox.files.read.conventions import Conventions, normalize_cells
from denox.files.read.folder import read_folder
from denox.files.read.names import unify_names
from denox.files.read.non_data_rows import refuse_non_data_rows
from denox.files.read.own_columns import keep_own_columns
from denox.files.read.sources import SourceMap
from denox.files.read.table import FileTable, FileTables
from denox.files.schema.cells import keyword
from denox.files.schema.tables import SCHEMAS, SETTING_NAMES
from denox.v1.fleet_pb2 import Fleet

Overrides = Mapping[str, str | float | date | None]


@dataclass(frozen=True)
class LoadedFleet:
    """A fleet, with everything else that was learned while reading it."""

    fleet: Fleet
    sources: SourceMap  # finds the file, row and column of a field that a service refuses
    notes: Notes  # the user's own columns, for write_fleet
    warnings: tuple[Fault, ...]
    errors: tuple[Fault, ...] = ()  # not public: only load_partial_fleet returns any


def read_fleet(
    path: StrPath,
    overrides: Overrides | None = None,
    conventions: Conventions | None = None,
) -> Fleet:
    """Read the fleet in a folder, an .xlsx workbook or a .json file.

    `overrides` replace settings, and None clears one. Raises FleetFileError with every error found,
    and warns with FleetFileWarning.
    """
    loaded = load_fleet(path, overrides, conventions)
    for warning in loaded.warnings:
        warnings.warn(str(warning), FleetFileWarning, stacklevel=2)
    return loaded.fleet


def load_fleet(
    path: StrPath,
    overrides: Overrides | None = None,
    conventions: Conventions | None = None,
) -> LoadedFleet:
    """Like read_fleet, but return the warnings too, with the sources and the notes."""
    loaded = load_partial_fleet(path, overrides, conventions)
    if loaded.errors:
        raise FleetFileError(loaded.errors, loaded.warnings)
    return loaded


def load_partial_fleet(
    path: StrPath,
    overrides: Overrides | None = None,
    conventions: Conventions | None = None,
    most_errors: int = MAX_ERRORS,
) -> LoadedFleet:
    """Like load_fleet, but return the errors together with as much as could be read.

    A fleet that comes with errors may be checked for further problems, but must not be solved.
    """
    path, conventions, log = Path(path), conventions or Conventions(), ErrorLog(most_errors)
    texts = {name: "" if value is None else str(value) for name, value in (overrides or {}).items()}
    form = file_form(path)
    loaded = LoadedFleet(Fleet(), SourceMap(), Notes(), ())
    loaded.sources.unread.add("fleet.plants")
    try:
        if form == ".json":
            loaded = _load_json(path, texts, conventions.encoding, log)
        else:
            loaded = _build(_read_tables(path, conventions, log), texts, log)
    except UnreadableError as error:
        log.errors.append(error.fault)
    except FleetFileError:  # the log is full, and its last error says so
        pass
    loaded = replace(loaded, warnings=tuple(log.warnings), errors=tuple(log.errors))
    return _in_sheets(loaded, path.name) if form == ".xlsx" else loaded


def _read_tables(path: Path, conventions: Conventions, log: ErrorLog) -> FileTables:
    if file_form(path):
        from denox.files.read.sheets import read_workbook

        tables = read_workbook(path, log)
    else:
        tables = read_folder(path, conventions.encoding, log)
    normalize_cells(tables, conventions, log)
    for table in tables.values():
        refuse_non_data_rows(table, log)
    keep_own_columns(tables, log)
    unify_names(tables)
    return tables


def _build(tables: FileTables, texts: dict[str, str], log: ErrorLog) -> LoadedFleet:
    builder = FleetBuilder(tables, log)
    builder.build(texts)
    return LoadedFleet(builder.fleet, builder.sources, builder.notes, ())


def _load_json(
    path: Path, texts: dict[str, str], encoding: str | None, log: ErrorLog
) -> LoadedFleet:
    from denox.files.formats.json_text import parse_json

    fleet = parse_json(path.name, decode(path.name, read_bytes(path), encoding or "utf-8"), log)
    # Overrides are parsed as they are for a folder, by building a fleet from empty tables.
    overriding = _build({schema: FileTable() for schema in SCHEMAS}, texts, log).fleet
    sources = SourceMap(path.name)
    for title in texts:
        if keyword(title) in SETTING_NAMES:
            fleet.settings.ClearField(keyword(title))
            fleet.settings.MergeFrom(overriding.settings)
            sources.add(f"fleet.settings.{keyword(title)}", Location(f"--set {title}"))
    return LoadedFleet(fleet, sources, Notes(), ())


def _in_sheets(loaded: LoadedFleet, workbook: str) -> LoadedFleet:
    """Rewrite locations to name sheets. While reading, a table goes by the name of its CSV file."""
    sheets = {schema.file: f"{workbook}, sheet {schema.sheet}" for schema in SCHEMAS}

    def in_sheet(location: Location) -> Location:
        return location._replace(file=sheets.get(location.file, location.file))

    def in_sheets(faults: Iterable[Fault]) -> tuple[Fault, ...]:
        return tuple(Fault(in_sheet(location), description) for location, description in faults)

    loaded.sources.relocate(in_sheet)
    return replace(loaded, warnings=in_sheets(loaded.warnings), errors=in_sheets(loaded.errors))
