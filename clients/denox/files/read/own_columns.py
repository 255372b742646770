"""Tell a user's own column from a known one of the same name.

"station", "exclude" and "turnaround_days" were free for notes before they had a use. A fleet that
has such notes must still be read, so a column that cannot have its known meaning stays the user's.
"""

from denox.files.errors import ErrorLog, Location, quoted
from denox.files.read.table import FileTable, FileTables
from denox.files.schema.cells import FLAGS, CellError, keyword, parsers
from denox.files.schema.tables import CATALYSTS, PERIODS, PLANTS, READINGS, SAMPLES
from denox.v1.fleet_pb2 import Catalyst


def keep_own_columns(tables: FileTables, log: ErrorLog) -> None:
    _keep_stations(tables[PERIODS], tables[PLANTS], log)
    for schema in SAMPLES, READINGS:
        _keep_exclusions(tables[schema], log)
    _keep_turnarounds(tables[CATALYSTS], log)


def _keep_stations(periods: FileTable, plants: FileTable, log: ErrorLog) -> None:
    if not periods.has_cells_in("station") or plants.has_cells_in("station"):
        return
    # These two columns came with stations, so a table that uses them means the station too.
    if not any(map(periods.has_cells_in, ("max_avg_nox_lb_per_mmbtu", "wear_pct"))):
        periods.keep_as_note("station")
        log.warn(
            Location(PERIODS.file, column="station"),
            "This column plays no part, as no plant has a station. A period that names no plant "
            "holds for the whole fleet. To limit it to a station, give the plants theirs.",
        )


def _keep_exclusions(table: FileTable, log: ErrorLog) -> None:
    for row in table.rows:
        if keyword(text := row.cells.get("exclude", "no")) not in FLAGS:
            table.keep_as_note("exclude")
            why = f"{quoted(text)} is not yes, no or blank, so this whole column plays no part."
            log.warn(row.at("exclude"), f"{why} Write yes to leave a row out.")
            return


def _keep_turnarounds(catalysts: FileTable, log: ErrorLog) -> None:
    column = "turnaround_days"
    for row in () if catalysts.has_cells_in("uses") else catalysts.rows:
        try:
            parsers(Catalyst.DESCRIPTOR)[column](row.cells.get(column, "0"))
        except CellError:
            catalysts.keep_as_note(column)
            why = "This column plays no part, as no catalyst names an item in the column uses."
            log.warn(Location(CATALYSTS.file, column=column), why)
            return
