"""Reading a list of units, from which a first fleet is estimated."""

import os
from pathlib import Path
from typing import NamedTuple

from denox.files.errors import Fault, FileFindings, Location, UnreadableError, quoted
from denox.files.formats.paths import file_form, read_bytes
from denox.files.read.conventions import Conventions, make_plain
from denox.files.read.reader import read_csv_tables
from denox.files.read.table import FileRow, FileTable
from denox.files.schema.cells import CellError, parse_number
from denox.files.schema.tables import UNITS
from denox.files.schema.typical_ranges import USUAL

# An estimate from a figure outside these would be worthless, so it is refused.
_ALLOWED = {column: USUAL[column] for column in UNITS.columns[1:]}


class Unit(NamedTuple):
    plant: str
    capacity_mw: float
    heat_rate_btu_per_kwh: float
    inlet_nox_lb_per_mmbtu: float
    operating_pct: float | None = None


def read_units(
    path: str | os.PathLike[str], conventions: Conventions | None = None
) -> tuple[list[Unit], list[Fault]]:
    """The units in a CSV file or a workbook, and the warnings. Raises FleetFileError."""
    path, conventions, findings = Path(path), conventions or Conventions(), FileFindings()
    table = _table(path, conventions, findings)
    make_plain({UNITS: table}, conventions, findings)
    units: dict[str, Unit] = {}
    for row in table.rows:
        name = row.cells.get("plant", "")
        if not name:
            findings.fault(row.at("plant"), "Every row must name its unit.")
        elif name in units:
            findings.fault(row.at("plant"), f"{quoted(name)} is listed twice. Rename one.")
        mw, heat_rate, nox, operating = (_figure(row, column, findings) for column in _ALLOWED)
        units[name] = Unit(name, mw, heat_rate, nox, operating or None)
    if table.complete and not units:
        findings.fault(Location(path.name), "It lists no units. Add a row for each.")
    findings.raise_any()
    return list(units.values()), findings.warnings


def _table(path: Path, conventions: Conventions, findings: FileFindings) -> FileTable:
    schema = UNITS._replace(file=path.name)
    if file_form(path) != ".xlsx":
        return read_csv_tables(path.parent, [schema], conventions.encoding, findings)[schema]
    from denox.files.formats.workbook import read_sheet

    try:
        return read_sheet(schema, UNITS.sheet, read_bytes(path), findings)
    except UnreadableError as error:
        findings.fault(*error.fault)
        return FileTable()


def _figure(row: FileRow, column: str, findings: FileFindings) -> float:
    """0 if it is blank or at fault."""
    if column not in row.cells:
        if column in UNITS.required:
            findings.fault(row.at(column), "A value is required.")
        return 0
    try:
        value = parse_number(row.cells[column])
    except CellError as error:
        findings.fault(row.at(column), str(error))
        return 0
    if why := _ALLOWED[column].doubt(value):
        findings.fault(row.at(column), why)
    return value
