"""List all of a fleet's problems: the reader's, the services' and the plausibility warnings."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from denox.files.errors import Fault, Location
from denox.files.lint.permits import FLOORS
from denox.files.lint.plausibility import plausibility_warnings
from denox.files.read.reader import LoadedFleet
from denox.files.schema.tables import FIELDS, SCHEMAS

# Patterns of fields, each with the part of the fleet that the services check it against. If the
# reader could not read that part, a problem with the field only follows from the reader's error,
# and would send the user to a cell that is correct.
_CHECKED_AGAINST = (
    (r"fleet(\.plants)?", "fleet.plants"),
    (r"(.*)\.outages\[\d+\]\.work\[\d+\]\.layer", r"\1.slots"),
    (r".*\.(slots|work|quotes|samples)\[\d+\]\.(pulled_)?catalyst", "fleet.catalysts"),
    (r"fleet\.periods\[\d+\]\.station", "fleet.plants"),
    (r".*\.loads\[\d+\]\.period", "fleet.periods"),
    (r".*\.loads\[\d+\]\.(hours_pct|ammonia)", "fleet.loads"),
    (r".*\.(stock\[\d+\]\.item|catalysts\[\d+\]\.(uses|leaves))", "fleet.catalysts"),
    (r"fleet\.catalysts\[\d+\]\.uses", "fleet.stock"),
    (r"fleet\.plants\[\d+\]\.curve|fleet\.curves\[\d+\]\.points", "fleet.curves"),
)
# Columns at which the lack of another one in the same row is reported.
_REPORTS_LACK_OF = {
    "design_removal_pct": ("min_rp", "design_rp"),
    "design_rp": ("design_removal_pct",),
    "min_removal_pct": FLOORS,
    "min_avg_removal_pct": FLOORS,
}
_ANY = "*"


class Inspection(NamedTuple):
    errors: list[Fault]
    warnings: list[Fault]


def inspect(loaded: LoadedFleet, problems: Iterable[tuple[str, str]]) -> Inspection:
    """Merge the reader's errors, the services' (field, description) pairs and the warnings."""
    refused = {fault.location for fault in loaded.errors}
    # The error for a formula with no result names only a column letter, so it covers the whole row.
    refused |= {
        at._replace(column=_ANY) for at in refused if (at.column or "").startswith("column ")
    }

    def without_follow_ups(found: Iterable[tuple[str, str]]) -> Iterator[Fault]:
        for field, description in found:
            place = loaded.sources.place(field)
            if not _is_follow_up(field, place, refused, loaded.sources.unread):
                yield Fault(place, description)

    errors = [*loaded.errors, *without_follow_ups(problems)]
    warnings = [*loaded.warnings, *without_follow_ups(plausibility_warnings(loaded.fleet))]
    return Inspection(_in_order(errors), _in_order(warnings))


def implausible(loaded: LoadedFleet) -> Iterator[Fault]:
    """Yield a warning, with its location, for each value that is valid but unlikely."""
    return (
        Fault(loaded.sources.place(field), why)
        for field, why in plausibility_warnings(loaded.fleet)
    )


def _is_follow_up(field: str, place: Location, refused: set[Location], unread: set[str]) -> bool:
    """Whether a problem with this field only follows from an error that the reader reported."""
    alternatives = FIELDS[place.column].alternatives if place.column in FIELDS else ()
    columns = (place.column, *alternatives, *_REPORTS_LACK_OF.get(place.column or "", ()), _ANY)
    matches = ((re.fullmatch(pattern, field), needs) for pattern, needs in _CHECKED_AGAINST)
    needed = {field, *(match.expand(needs) for match, needs in matches if match)}
    return any(place._replace(column=c) in refused for c in columns) or bool(unread & needed)


def _in_order(faults: list[Fault]) -> list[Fault]:
    """Sort as the user will go through them: table by table, from the top."""

    def position(fault: Fault) -> tuple[int, int]:
        file, row, _ = fault.location
        tables = (at for at, s in enumerate(SCHEMAS) if file.endswith((s.file, f" {s.sheet}")))
        return next(tables, len(SCHEMAS)), row or 0

    return sorted(faults, key=position)
