"""Reading a fleet folder."""

import os
import warnings
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from denox.files.assemble import Assembly
from denox.files.conventions import Conventions, make_plain
from denox.files.csv_text import find_separator, parse_csv
from denox.files.decode import decode, likely_code_page, read_bytes, warn_of_code_page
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
    """The fleet in a folder. `overrides` replace rows of settings.csv; None clears one.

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
    folder = Path(path)
    _require_folder(folder)
    findings = Findings()
    conventions = conventions or Conventions()
    tables = _read_tables(folder, conventions.encoding, findings)
    make_plain(tables, conventions, findings)
    texts = {name: "" if value is None else str(value) for name, value in (overrides or {}).items()}
    assembly = Assembly(tables, texts, findings)
    findings.raise_any()
    return LoadedFleet(assembly.fleet, assembly.sources, assembly.notes, tuple(findings.warnings))


def _require_folder(folder: Path) -> None:
    files = ", ".join(schema.file for schema in SCHEMAS)
    try:
        if any((folder / schema.file).exists() for schema in SCHEMAS):
            return
        if folder.is_dir():
            description = f"It holds none of a fleet's files: {files}."
        elif folder.exists():
            description = f"It is a file, but a fleet is a folder with {files}."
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
