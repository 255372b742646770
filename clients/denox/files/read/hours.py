"""Read the operating hours that plants really ran, for `denox advance`."""

from pathlib import Path

from denox.files.errors import ErrorLog, Fault, Location, quoted
from denox.files.formats.paths import StrPath
from denox.files.read.conventions import Conventions
from denox.files.read.single_table import read_table
from denox.files.read.sources import SourceMap
from denox.files.schema.cells import CellError, parse_number
from denox.files.schema.tables import HOURS


def read_hours(
    path: StrPath, sources: SourceMap, conventions: Conventions
) -> tuple[dict[str, float], list[Fault]]:
    """Return the hours by plant, and the warnings. Raises FleetFileError.

    `sources` gets the row of each entry of AdvanceRequest.actual_hours.
    """
    log, hours = ErrorLog(), dict[str, float]()
    table = read_table(Path(path), HOURS, conventions, log)
    for row in table.rows if not table.missing else ():
        sources.add(f"actual_hours[{len(hours)}]", row.location)
        if blank := [column for column in HOURS.columns if column not in row.cells]:
            log.error(row.at(blank[0]), "A value is required.")
        elif (plant := row.cells["plant"]) in hours:
            log.error(row.at("plant"), f"{quoted(plant)} is listed twice. Add up its hours.")
        else:
            try:
                hours[plant] = parse_number(row.cells["operating_hours"])
            except CellError as error:
                log.error(row.at("operating_hours"), str(error))
    if table.complete and not table.rows:
        log.error(Location(Path(path).name), "It lists no plants. Add a row for each.")
    log.raise_any()
    return hours, log.warnings
