"""Reading a fleet: a folder, a workbook or JSON."""

import os
import warnings
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from denox.files.assemble import Assembly
from denox.files.conventions import Conventions, make_plain
from denox.files.csv_text import find_separator, parse_csv
from denox.files.decode import decode, likely_code_page, read_bytes, warn_of_code_page
from denox.files.destination import file_form
from denox.files.faults import (
    Fault,
    Findings,
    FleetFileError,
    FleetFileWarning,
    Location,
    UnreadableError,
)
from denox.files.notes import Notes
from denox.files.schema import SCHEMAS, Schema
from denox.files.sources import SourceMap
from denox.files.table import Table, build_table
from denox.files.values import keyword
from denox.v1 import fleet_pb2

Overrides = Mapping[str, str | float | date | None]


class LoadedFleet(NamedTuple):
    fleet: fleet_pb2.Fleet
    sources: SourceMap  # turns the field of a service's complaint into a file, row and column
    notes: Notes  # the user's own columns, for write_fleet
    warnings: tuple[Fault, ...]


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
    path, conventions, findings = Path(path), conventions or Conventions(), Findings()
    texts = {name: "" if value is None else str(value) for name, value in (overrides or {}).items()}
    if form := file_form(path):
        load = _load_json if form == ".json" else _load_workbook
        return load(path, texts, conventions)
    _require_folder(path)
    return _assemble(
        _read_tables(path, conventions.encoding, findings), texts, conventions, findings
    )


def _assemble(
    tables: Mapping[Schema, Table],
    texts: dict[str, str],
    conventions: Conventions,
    findings: Findings,
) -> LoadedFleet:
    make_plain(tables, conventions, findings)
    assembly = Assembly(tables, texts, findings)
    findings.raise_any()
    return LoadedFleet(assembly.fleet, assembly.sources, assembly.notes, tuple(findings.warnings))


def _load_json(path: Path, texts: dict[str, str], conventions: Conventions) -> LoadedFleet:
    from denox.files.json_text import parse_json

    try:
        text = decode(path.name, read_bytes(path), conventions.encoding or "utf-8")
        fleet = parse_json(path.name, text)
    except UnreadableError as error:
        raise FleetFileError([error.fault]) from error
    overriding = _assemble({schema: Table() for schema in SCHEMAS}, texts, conventions, Findings())
    sources = SourceMap()
    for title in texts:
        fleet.settings.ClearField(keyword(title))
        fleet.settings.MergeFrom(overriding.fleet.settings)
        sources.add(f"fleet.settings.{keyword(title)}", Location(f"--set {title}"))
    return LoadedFleet(fleet, sources, Notes(), ())


def _load_workbook(path: Path, texts: dict[str, str], conventions: Conventions) -> LoadedFleet:
    from denox.files.workbook import read_workbook

    sheets = {schema.file: f"{path.name}, sheet {schema.sheet}" for schema in SCHEMAS}

    def in_sheet(location: Location) -> Location:
        return location._replace(file=sheets.get(location.file, location.file))

    def in_sheets(faults: Iterable[Fault]) -> tuple[Fault, ...]:
        return tuple(Fault(in_sheet(location), description) for location, description in faults)

    findings = Findings()
    try:
        tables = read_workbook(path.name, read_bytes(path), findings)
        loaded = _assemble(tables, texts, conventions, findings)
    except UnreadableError as error:
        raise FleetFileError(in_sheets([error.fault])) from error
    except FleetFileError as error:
        raise FleetFileError(in_sheets(error.faults), in_sheets(error.warnings)) from None
    loaded.sources.relocate(in_sheet)
    return loaded._replace(warnings=in_sheets(loaded.warnings))


def _require_folder(folder: Path) -> None:
    files = ", ".join(schema.file for schema in SCHEMAS)
    try:
        if any((folder / schema.file).exists() for schema in SCHEMAS):
            return
        if folder.is_dir():
            description = f"It holds none of a fleet's files: {files}."
        elif folder.exists():
            description = f"It is a file, but a fleet is .xlsx, .json or a folder with {files}."
        else:
            description = "There is no such folder."
    except OSError as error:
        description = f"It cannot be read: {error.strerror}."
    raise FleetFileError([Fault(Location(str(folder)), description)])


def _read_tables(folder: Path, encoding: str | None, findings: Findings) -> dict[Schema, Table]:
    tables = {schema: Table() for schema in SCHEMAS}
    contents = {}
    for schema in SCHEMAS:
        try:
            contents[schema] = read_bytes(folder / schema.file)
        except UnreadableError as error:
            findings.fault(*error.fault)
    code_page = encoding or likely_code_page(contents.values())
    for schema, data in contents.items():
        try:
            text = decode(schema.file, data, code_page)
            if not encoding:
                warn_of_code_page(schema.file, data, code_page, findings)
            separator = find_separator(text, schema.columns)
            tables[schema] = build_table(schema, parse_csv(schema.file, text, separator), findings)
            tables[schema].separator = separator
        except UnreadableError as error:
            findings.fault(*error.fault)
    return tables
