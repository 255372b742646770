"""Find a fleet's optional tables.

A table under a wrong name would be ignored, and its limits with it, so similar names get a warning.
"""

from collections.abc import Mapping
from pathlib import Path

from denox.files.errors import ErrorLog, Location
from denox.files.schema.cells import keyword
from denox.files.schema.tables import OPTIONAL_SCHEMAS, SCHEMAS, Schema

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".ods")
_LIKENESS = 0.8


def optional_files(folder: Path, log: ErrorLog) -> list[Schema]:
    """List the optional tables in a folder. A broken link counts, so that reading reports it."""
    try:
        names = sorted(path.name for path in folder.iterdir())
    except OSError:  # a folder that cannot be listed may still be read
        names = [schema.file for schema in OPTIONAL_SCHEMAS if (folder / schema.file).exists()]
    folded, known = {name.lower() for name in names}, {schema.file for schema in SCHEMAS}
    others = {
        name: name
        for name in names
        if name.lower().endswith(_TABLE_ENDINGS) and name.lower() not in known
    }
    for schema in OPTIONAL_SCHEMAS:
        if schema.file not in folded:
            warn_of_similar_names(schema.file, others, log)
    return [schema for schema in OPTIONAL_SCHEMAS if schema.file in folded]


def warn_of_similar_names(absent: str, others: Mapping[str, str], log: ErrorLog) -> None:
    """Warn of each unread file or sheet whose name resembles that of an absent table.

    `others` maps their names to the location that a warning shows.
    """
    for name, place in others.items():
        if _resembles(keyword(name.partition(".")[0]), absent.removesuffix(".csv")):
            description = f"It is not read. If it is part of the fleet, save it as {absent}."
            log.warn(Location(place), description)


def _resembles(stem: str, table: str) -> bool:
    if {table, table.removesuffix("s")}.intersection(stem.split("_")):
        return True
    if stem[:1] != table[0]:
        return False
    from difflib import SequenceMatcher  # imported here, as few folders get this far

    return SequenceMatcher(None, stem, table).ratio() >= _LIKENESS
