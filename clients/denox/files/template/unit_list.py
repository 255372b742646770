"""Read the list of units from which a first fleet is estimated."""

from pathlib import Path
from typing import NamedTuple

from denox.files.errors import ErrorLog, Fault, Location, quoted
from denox.files.formats.paths import StrPath
from denox.files.read.conventions import Conventions
from denox.files.read.single_table import read_table
from denox.files.read.table import FileRow
from denox.files.schema.cells import CellError, parse_number
from denox.files.schema.tables import UNITS

# An estimate from a value outside its typical range would be worthless, so that is an error here.
_ALLOWED = {name: field.typical for name, field in UNITS.columns.items() if field.typical}


class Unit(NamedTuple):
    plant: str
    capacity_mw: float
    heat_rate_btu_per_kwh: float
    inlet_nox_lb_per_mmbtu: float
    operating_pct: float | None = None
    station: str = ""


def read_units(
    path: StrPath, conventions: Conventions | None = None
) -> tuple[list[Unit], list[Fault]]:
    """Return the units in a CSV file or a workbook, and the warnings. Raises FleetFileError."""
    path, conventions, log = Path(path), conventions or Conventions(), ErrorLog()
    table = read_table(path, UNITS, conventions, log)
    units: dict[str, Unit] = {}
    for row in table.rows:
        name = row.cells.get("plant", "")
        if not name:
            log.error(row.at("plant"), "Every row must name its unit.")
        elif name in units:
            log.error(row.at("plant"), f"{quoted(name)} is listed twice. Rename one.")
        mw, heat_rate, nox, operating = (_number(row, column, log) for column in _ALLOWED)
        units[name] = Unit(
            name, mw, heat_rate, nox, operating or None, row.cells.get("station", "")
        )
    if table.complete and not units:
        log.error(Location(path.name), "It lists no units. Add a row for each.")
    log.raise_any()
    return list(units.values()), log.warnings


def _number(row: FileRow, column: str, log: ErrorLog) -> float:
    """Return the number in a cell, or 0 if the cell is blank or not a number."""
    if column not in row.cells:
        if column in UNITS.required:
            log.error(row.at(column), "A value is required.")
        return 0
    try:
        value = parse_number(row.cells[column])
    except CellError as error:
        log.error(row.at(column), str(error))
        return 0
    if why := _ALLOWED[column].warning(value):
        log.error(row.at(column), why)
    return value
