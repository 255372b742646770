"""What is wrong with a fleet's files, and where."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

MAX_FAULTS = 50
_MAX_QUOTED_CHARACTERS = 60


class Location(NamedTuple):
    """A place in the input: a file or an option, narrowed as far as is known."""

    file: str  # or an option, such as "--set budget_usd"
    row: int | None = None  # from 1, as a spreadsheet counts
    column: str | None = None

    def __str__(self) -> str:
        parts = (self.file, self.row and f"row {self.row}", self.column)
        return ", ".join(part for part in parts if part)


class Fault(NamedTuple):
    location: Location
    description: str

    def __str__(self) -> str:
        return f"{self.location}: {self.description}"


class FleetFileError(ValueError):
    """A fleet's files cannot be read, or must not be written."""

    def __init__(self, faults: Sequence[Fault], warnings: Sequence[Fault] = ()) -> None:
        super().__init__(faults, warnings)
        self.faults = tuple(faults)
        self.warnings = tuple(warnings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class FleetFileWarning(UserWarning):
    """The files were read, but part of them is ignored or was open to doubt."""


class UnreadableError(Exception):
    """One file cannot be read any further. The others still can."""

    def __init__(self, file: str, description: str, row: int | None = None) -> None:
        super().__init__(description)
        self.fault = Fault(Location(file, row), description)


class FileFindings:
    """Collects faults, so that a user can mend many in one go."""

    def __init__(self, most: int = MAX_FAULTS) -> None:
        self._most = most
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []

    def fault(self, location: Location, description: str) -> None:
        if len(self.faults) == self._most:
            self.faults.append(Fault(Location(location.file), "More faults follow these."))
            self.raise_any()
        self.faults.append(Fault(location, description))

    def warn(self, location: Location, description: str) -> None:
        self.warnings.append(Fault(location, description))

    def raise_any(self) -> None:
        if self.faults:
            raise FleetFileError(self.faults, self.warnings)


def quoted(text: str) -> str:
    """The user's text in a message: short, on one line, with hidden characters shown."""
    if len(text) > _MAX_QUOTED_CHARACTERS:
        text = text[:_MAX_QUOTED_CHARACTERS] + "..."
    if text.isprintable():
        return f'"{text}"'
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + '"'


def nearest(text: str, known: Iterable[str]) -> str | None:
    from difflib import get_close_matches  # only a fault pays for the import

    names = {name[:_MAX_QUOTED_CHARACTERS].casefold(): name for name in known}
    close = get_close_matches(text[:_MAX_QUOTED_CHARACTERS].casefold(), names, n=1)
    return names[close[0]] if close else None


def suggestion(text: str, known: Iterable[str], question: str = "Did you mean") -> str:
    """A sentence to append that names the nearest known name, or nothing if none is near."""
    name = nearest(text, known)
    return f" {question} {quoted(name)}?" if name else ""
