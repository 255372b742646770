"""Reading a fleet: a folder, a workbook or JSON."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from denox.files.errors import (
    MAX_FAULTS,
    Fault,
    FileFindings,
    FleetFileError,
    FleetFileWarning,
    Location,
    UnreadableError,
)
from denox.files.formats.csv_text import find_separator, parse_csv
from denox.files.formats.decode import (
    decode,
    likely_code_page,
    refuse_mixture,
    warn_of_code_page,
)
from denox.files.formats.paths import file_form, in_any_case, read_bytes
from denox.files.notes import Notes
from denox.files.read.assemble import Assembly
from denox.files.read.conventions import Conventions, make_plain
from denox.files.read.names import unify_names
from denox.files.read.sources import SourceMap
from denox.files.read.table import FileTable, build_table
from denox.files.read.table_discovery import optional_files
from denox.files.schema.cells import keyword
from denox.files.schema.tables import REQUIRED_SCHEMAS, SCHEMAS, SETTING_NAMES, Schema
from denox.v1 import fleet_pb2

Overrides = Mapping[str, str | float | date | None]


@dataclass(frozen=True)
class LoadedFleet:
    fleet: fleet_pb2.Fleet
    sources: SourceMap  # turns the field of a service's complaint into a file, row and column
    notes: Notes  # the user's own columns, for write_fleet
    warnings: tuple[Fault, ...]
    faults: tuple[Fault, ...] = ()  # internal: only load_partial_fleet leaves any


def read_fleet(
    path: str | os.PathLike[str],
    overrides: Overrides | None = None,
    conventions: Conventions | None = None,
) -> fleet_pb2.Fleet:
    """The fleet in a folder, .xlsx or .json file. `overrides` replace settings; None clears one.

    Raises FleetFileError with every fault found, and warns with FleetFileWarning.
    """
    loaded = load_fleet(path, overrides, conventions)
    for warning in loaded.warnings:
        warnings.warn(str(warning), FleetFileWarning, stacklevel=2)
    return loaded.fleet


def load_fleet(
    path: str | os.PathLike[str],
    overrides: Overrides | None = None,
    conventions: Conventions | None = None,
) -> LoadedFleet:
    """Like read_fleet, but with all that was learned, and warnings returned instead of issued."""
    loaded = load_partial_fleet(path, overrides, conventions)
    if loaded.faults:
        raise FleetFileError(loaded.faults, loaded.warnings)
    return loaded


def load_partial_fleet(
    path: str | os.PathLike[str],
    overrides: Overrides | None = None,
    conventions: Conventions | None = None,
    most_faults: int = MAX_FAULTS,
) -> LoadedFleet:
    """As much as can be read, with the faults. If there are any, it is fit only to be checked."""
    path, conventions, findings = (
        Path(path),
        conventions or Conventions(),
        FileFindings(most_faults),
    )
    texts = {name: "" if value is None else str(value) for name, value in (overrides or {}).items()}
    form = file_form(path)
    load = {".json": _load_json, ".xlsx": _load_workbook, None: _load_folder}[form]
    loaded = LoadedFleet(fleet_pb2.Fleet(), SourceMap(), Notes(), ())
    loaded.sources.unread.add("fleet.plants")
    try:
        loaded = load(path, texts, conventions, findings)
    except UnreadableError as error:
        findings.faults.append(error.fault)
    except FleetFileError:  # the findings are full, and say so
        pass
    loaded = replace(loaded, warnings=tuple(findings.warnings), faults=tuple(findings.faults))
    return _in_sheets(loaded, path.name) if form == ".xlsx" else loaded


def _assemble(
    tables: Mapping[Schema, FileTable],
    texts: dict[str, str],
    conventions: Conventions,
    findings: FileFindings,
) -> LoadedFleet:
    make_plain(tables, conventions, findings)
    unify_names(tables)
    assembly = Assembly(tables, texts, findings)
    return LoadedFleet(assembly.fleet, assembly.sources, assembly.notes, ())


def _load_folder(
    path: Path, texts: dict[str, str], given: Conventions, findings: FileFindings
) -> LoadedFleet:
    _require_folder(path)
    there = [*REQUIRED_SCHEMAS, *optional_files(path, findings)]
    tables = {schema: FileTable(complete=True) for schema in SCHEMAS}
    tables |= read_csv_tables(path, there, given.encoding, findings)
    return _assemble(tables, texts, given, findings)


def _load_json(
    path: Path, texts: dict[str, str], given: Conventions, findings: FileFindings
) -> LoadedFleet:
    from denox.files.formats.json_text import parse_json

    text = decode(path.name, read_bytes(path), given.encoding or "utf-8")
    fleet = parse_json(path.name, text, findings)
    overriding = _assemble({schema: FileTable() for schema in SCHEMAS}, texts, given, findings)
    sources = SourceMap()
    sources.file = path.name
    for title in texts:
        if keyword(title) in SETTING_NAMES:
            fleet.settings.ClearField(keyword(title))
            fleet.settings.MergeFrom(overriding.fleet.settings)
            sources.add(f"fleet.settings.{keyword(title)}", Location(f"--set {title}"))
    return LoadedFleet(fleet, sources, Notes(), ())


def _load_workbook(
    path: Path, texts: dict[str, str], given: Conventions, findings: FileFindings
) -> LoadedFleet:
    from denox.files.formats.workbook import read_workbook

    return _assemble(read_workbook(path.name, read_bytes(path), findings), texts, given, findings)


def _in_sheets(loaded: LoadedFleet, workbook: str) -> LoadedFleet:
    sheets = {schema.file: f"{workbook}, sheet {schema.sheet}" for schema in SCHEMAS}

    def in_sheet(location: Location) -> Location:
        return location._replace(file=sheets.get(location.file, location.file))

    def in_sheets(faults: Iterable[Fault]) -> tuple[Fault, ...]:
        return tuple(Fault(in_sheet(location), description) for location, description in faults)

    loaded.sources.relocate(in_sheet)
    return replace(loaded, warnings=in_sheets(loaded.warnings), faults=in_sheets(loaded.faults))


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
    folder: Path, schemas: Sequence[Schema], encoding: str | None, findings: FileFindings
) -> dict[Schema, FileTable]:
    tables = {schema: FileTable() for schema in schemas}
    contents = {}
    for schema in schemas:
        try:
            contents[schema] = read_bytes(in_any_case(folder / schema.file))
        except UnreadableError as error:
            findings.fault(*error.fault)
    code_page = encoding or likely_code_page(contents.values())
    for schema, data in contents.items():
        try:
            if not encoding:
                refuse_mixture(schema.file, data)
            text = decode(schema.file, data, code_page)
            if not encoding:
                warn_of_code_page(schema.file, data, code_page, findings)
            separator = find_separator(text, schema)
            tables[schema] = build_table(schema, parse_csv(schema.file, text, separator), findings)
            tables[schema].separator = separator
        except UnreadableError as error:
            findings.fault(*error.fault)
    return tables
