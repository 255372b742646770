"""Which optional tables a fleet has. One under a wrong name would silently lose its limits."""

from collections.abc import Mapping
from pathlib import Path

from denox.files.errors import FileFindings, Location
from denox.files.schema.cells import keyword
from denox.files.schema.tables import OPTIONAL_SCHEMAS, SCHEMAS, Schema

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".ods")
_LIKENESS = 0.8


def optional_files(folder: Path, findings: FileFindings) -> list[Schema]:
    """Those in the folder. A broken link counts, so that reading it says what is wrong."""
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
            warn_of_misnamed(schema.file, others, findings)
    return [schema for schema in OPTIONAL_SCHEMAS if schema.file in folded]


def warn_of_misnamed(absent: str, others: Mapping[str, str], findings: FileFindings) -> None:
    """`others` are the files or sheets that are not read, each with its name in a message."""
    for name, place in others.items():
        if _resembles(keyword(name.partition(".")[0]), absent.removesuffix(".csv")):
            description = f"It is not read. If it is part of the fleet, save it as {absent}."
            findings.warn(Location(place), description)


def _resembles(stem: str, table: str) -> bool:
    if {table, table.removesuffix("s")}.intersection(stem.split("_")):
        return True
    if stem[:1] != table[0]:
        return False
    from difflib import SequenceMatcher  # few folders pay for the import

    return SequenceMatcher(None, stem, table).ratio() >= _LIKENESS
