"""Every problem of a fleet in one list: the reader's, the services' and the doubtful figures."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from denox.files.errors import Fault, Location
from denox.files.lint.plausibility import doubts
from denox.files.read.reader import LoadedFleet
from denox.files.schema.tables import SCHEMAS

# What the services judge a field against. If the reader could not read that, their complaint
# would only echo its fault, and send the user to a cell that is right.
_JUDGED_AGAINST = (
    (r"fleet(\.plants)?", "fleet.plants"),
    (r"(.*)\.outages\[\d+\]\.work\[\d+\]\.layer", r"\1.slots"),
    (r".*\.(slots|work)\[\d+\]\.catalyst", "fleet.catalysts"),
    (r"fleet\.plants\[\d+\]\.curve|fleet\.curves\[\d+\]\.points", "fleet.curves"),
)
_ANY = "*"
_EITHER_OR = {
    "inlet_nox_ppm": ("inlet_nox_lb_per_h", "inlet_nox_lb_per_mmbtu"),
    "min_avg_removal_pct": ("max_avg_nox_lb_per_mmbtu",),
    "max_removal_pct": ("min_nox_lb_per_mmbtu",),
    "installed": ("age_hours",),
}


class Inspection(NamedTuple):
    errors: list[Fault]
    warnings: list[Fault]


def inspect(loaded: LoadedFleet, problems: Iterable[tuple[str, str]]) -> Inspection:
    """Merge the reader's errors, the services' (field, description) pairs and the warnings."""
    refused = {fault.location for fault in loaded.faults}
    # A formula with no result is known by its column's letter, so it excuses its whole row.
    refused |= {
        at._replace(column=_ANY) for at in refused if (at.column or "").startswith("column ")
    }

    def unless_echoes(found: Iterable[tuple[str, str]]) -> Iterator[Fault]:
        for field, description in found:
            place = loaded.sources.place(field)
            if not _is_echo(field, place, refused, loaded.sources.unread):
                yield Fault(place, description)

    errors = [*loaded.faults, *unless_echoes(problems)]
    warnings = [*loaded.warnings, *unless_echoes(doubts(loaded.fleet))]
    return Inspection(_in_order(errors), _in_order(warnings))


def implausible(loaded: LoadedFleet) -> Iterator[Fault]:
    """Figures that are allowed, but that no real plant is likely to have."""
    return (Fault(loaded.sources.place(field), why) for field, why in doubts(loaded.fleet))


def _is_echo(field: str, place: Location, refused: set[Location], unread: set[str]) -> bool:
    columns = (place.column, *_EITHER_OR.get(place.column or "", ()), _ANY)
    matches = ((re.fullmatch(pattern, field), needs) for pattern, needs in _JUDGED_AGAINST)
    needed = {field, *(match.expand(needs) for match, needs in matches if match)}
    return any(place._replace(column=c) in refused for c in columns) or bool(unread & needed)


def _in_order(faults: list[Fault]) -> list[Fault]:
    """As the user will go through them: table by table, from the top."""

    def position(fault: Fault) -> tuple[int, int]:
        file, row, _ = fault.location
        tables = (at for at, s in enumerate(SCHEMAS) if file.endswith((s.file, f" {s.sheet}")))
        return next(tables, len(SCHEMAS)), row or 0

    return sorted(faults, key=position)
