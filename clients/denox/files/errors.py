"""Errors and warnings about a fleet's files, each with its location."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

MAX_ERRORS = 50
_MAX_QUOTED_CHARACTERS = 60


class Location(NamedTuple):
    """A place in the input: a file or an option, with the row and the column if they are known."""

    file: str  # or an option, such as "--set budget_usd"
    row: int | None = None  # from 1, as a spreadsheet counts
    column: str | None = None

    def __str__(self) -> str:
        parts = (self.file, self.row and f"row {self.row}", self.column)
        return ", ".join(part for part in parts if part)


class Fault(NamedTuple):
    """An error or a warning, and where it applies."""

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
    """The files were read, but a part of them was ignored or may have been misread."""


class UnreadableError(Exception):
    """One file cannot be read any further. Reading goes on with the other files."""

    def __init__(self, file: str, description: str, row: int | None = None) -> None:
        super().__init__(description)
        self.fault = Fault(Location(file, row), description)


class ErrorLog:
    """Collects errors and warnings, so that a user can fix many of them after one run."""

    def __init__(self, most: int = MAX_ERRORS) -> None:
        self._most = most
        self.errors: list[Fault] = []
        self.warnings: list[Fault] = []

    def error(self, location: Location, description: str) -> None:
        """Add an error. Raise FleetFileError instead if the log is full."""
        if len(self.errors) == self._most:
            self.errors.append(Fault(Location(location.file), "More errors follow these."))
            self.raise_any()
        self.errors.append(Fault(location, description))

    def warn(self, location: Location, description: str) -> None:
        self.warnings.append(Fault(location, description))

    def raise_any(self) -> None:
        if self.errors:
            raise FleetFileError(self.errors, self.warnings)


def quoted(text: str) -> str:
    """Quote a user's text for a message: shortened, and with invisible characters escaped."""
    if len(text) > _MAX_QUOTED_CHARACTERS:
        text = text[:_MAX_QUOTED_CHARACTERS] + "..."
    if text.isprintable():
        return f'"{text}"'
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + '"'


def nearest(text: str, known: Iterable[str]) -> str | None:
    """Return the known name that is most like the text, or None if none is close."""
    from difflib import get_close_matches  # imported here so that valid input never loads it

    names = {name[:_MAX_QUOTED_CHARACTERS].casefold(): name for name in known}
    close = get_close_matches(text[:_MAX_QUOTED_CHARACTERS].casefold(), names, n=1)
    return names[close[0]] if close else None


def suggestion(text: str, known: Iterable[str], question: str = "Did you mean") -> str:
    """Return a question that suggests the nearest known name, or nothing if none is close."""
    name = nearest(text, known)
    return f" {question} {quoted(name)}?" if name else ""
