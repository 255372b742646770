"""Collect the problems of a request, and check single fields."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cache, lru_cache
from typing import Any

from google.protobuf.message import Message

from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate import ranges
from denox.api.validate.wording import out_of_range, quoted

# The field names and list indexes that lead from a request to one of its messages. A path is
# formatted as text only when a problem is found, because nearly all requests are valid.
Path = tuple[str | int, ...]

_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


class ProblemList:
    """The problems found in one request so far.

    It raises InvalidRequestError as soon as it holds `most` problems. The methods that return a
    bool return True if they found nothing wrong.
    """

    def __init__(self, most: int = ranges.MAX_PROBLEMS) -> None:
        self._most = most
        self.problems: list[Problem] = []

    def add(self, path: Path, field: str | int, description: str) -> None:
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in (*path, field))
        self.problems.append(Problem("".join(steps)[1:], description))
        if len(self.problems) >= self._most:
            raise InvalidRequestError(self.problems)

    def numbers(self, path: Path, message: Message, allowed: Sequence[ranges.Range]) -> bool:
        """Check that each required number is set, and that each number is in its range."""
        before = len(self.problems)
        for field, least, most, required in allowed:
            value = getattr(message, field)
            if least <= value <= most and (value or not required):
                continue
            # A field that is not set reads as 0.
            if not value and not message.HasField(field):
                if required:
                    self.add(path, field, "A value is required.")
            elif not least <= value <= most:
                self.add(path, field, out_of_range(value, least, most))
        return len(self.problems) == before

    def choices(self, path: Path, message: Message) -> None:
        """Check the message's enum fields, in which protobuf accepts any number."""
        for field, enum in _enum_fields(message.DESCRIPTOR):
            if (value := getattr(message, field)) not in enum.values_by_number:
                known = ", ".join(list(enum.values_by_name)[1:])
                self.add(path, field, f"{value} is not one of {known}.")

    def count(self, path: Path, field: str, count: int, most: int, things: str) -> bool:
        if count > most:
            self.add(path, field, f"{count:,} {things} are more than the limit of {most:,}.")
        return count <= most

    def each(
        self, path: Path, message: Message, field: str, most: int, things: str = ""
    ) -> Iterator[tuple[Path, Any]]:
        """Yield each entry of a repeated field with its path, or report that there are too many."""
        entries = getattr(message, field)
        if self.count(path, field, len(entries), most, things or field):
            for index, entry in enumerate(entries):
                yield (*path, field, index), entry

    def name(self, path: Path, field: str, name: str, taken: set[str]) -> None:
        """Check that a name is given, short enough and not yet taken, and add it to `taken`."""
        if not name.strip():
            self.add(path, field, "A name is required.")
        elif len(name) > ranges.MAX_NAME_CHARACTERS:
            most = ranges.MAX_NAME_CHARACTERS
            self.add(path, field, f"{quoted(name)} is longer than {most} characters.")
        elif name in taken:
            self.add(path, field, f"{quoted(name)} is listed twice. Rename or remove one.")
        taken.add(name)

    def day(self, path: Path, field: str, text: str) -> int:
        """Check an ISO date. Return its ordinal, or 0 if it is invalid."""
        try:
            return _ordinal(text)
        except ValueError as error:
            self.add(path, field, str(error))
            return 0


@contextmanager
def collecting() -> Iterator[ProblemList]:
    """Provide a ProblemList, and raise InvalidRequestError at the end unless it is empty."""
    found = ProblemList()
    yield found
    if found.problems:
        raise InvalidRequestError(found.problems)


def is_longer(first: str, last: str, *, years: int) -> bool:
    """Whether more than that many calendar years lie between two valid ISO dates."""
    return (int(last[:4]) - years, last[4:]) > (int(first[:4]), first[4:])


@cache
def _enum_fields(descriptor: Any) -> list[tuple[str, Any]]:
    return [(f.name, f.enum_type) for f in descriptor.fields if f.enum_type and not f.is_repeated]


@lru_cache(maxsize=1 << 15)
def _ordinal(text: str) -> int:
    """Return a valid date's ordinal, or raise ValueError with the problem's description."""
    if not text:
        raise ValueError("A date is required, written as YYYY-MM-DD.")
    if not _ISO_DATE.fullmatch(text):  # fromisoformat also takes week dates, such as 2027-W10-1
        raise ValueError(f"{quoted(text)} is not a date written as YYYY-MM-DD.")
    first, last = ranges.FIRST_YEAR, ranges.LAST_YEAR
    if not first <= int(text[:4]) <= last:
        raise ValueError(f"{quoted(text)} is not in the years {first} to {last}.")
    try:
        return date.fromisoformat(text).toordinal()
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a day of the calendar.") from None
