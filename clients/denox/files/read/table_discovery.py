"""Find a fleet's optional tables.

A table under a wrong name would be ignored, and its limits with it, so similar names get a warning.
So does a file or a sheet of the user's own that has a table's name but not its columns.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from denox.files.errors import ErrorLog, Location
from denox.files.formats.csv_text import possible_headers
from denox.files.formats.paths import in_any_case
from denox.files.schema.cells import column_name, keyword
from denox.files.schema.tables import NUMBER_FIELDS, OPTIONAL_SCHEMAS, SCHEMAS, Schema

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".ods")
_LIKENESS = 0.8
_OTHER_WORDS = ("stack",)  # of the trade, and only by chance like a table's name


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
    found = []
    for schema in OPTIONAL_SCHEMAS:
        if schema.file not in folded:
            warn_of_similar_names(schema.file, others, log)
        elif is_users_file(in_any_case(folder / schema.file), schema):
            warn_of_other_layout(schema, log)
        else:
            found.append(schema)
    return found


def is_users_file(file: Path, schema: Schema) -> bool:
    """Say whether a file that has the table's name is the user's own, and no part of a fleet."""
    return schema.known_by_header and not has_header(schema, possible_headers(file))


def has_header(schema: Schema, head: Iterable[Sequence[str]]) -> bool:
    """Say whether one of the rows names all the required columns, and some column of figures."""
    rows = ({column_name(title, schema) for title in row} for row in head)
    return any(schema.required <= names and names & _figures(schema) for names in rows)


def warn_of_other_layout(schema: Schema, log: ErrorLog) -> None:
    *first, last = schema.needed(())
    needs = f"{', '.join(first)} and {last}"
    if not schema.required & _figures(schema):
        needs += f", and one of {', '.join(n for n in schema.columns if n in _figures(schema))}"
    description = f"It is not read. If it is part of the fleet, give it the columns {needs}."
    log.warn(Location(schema.file), description)


def _figures(schema: Schema) -> set[str]:
    return NUMBER_FIELDS.intersection(schema.columns)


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
    if stem[:1] != table[0] or stem in _OTHER_WORDS:
        return False
    from difflib import SequenceMatcher  # imported here, as few folders get this far

    return SequenceMatcher(None, stem, table).ratio() >= _LIKENESS
