"""Compare a message's numbers with their typical ranges in the table of input fields."""

import math
from collections.abc import Iterator
from datetime import date

from google.protobuf.message import Message

from denox.api.fields.tables import Table

Warnings = Iterator[tuple[str, str]]  # the path of a field, and why its value is unlikely


def atypical(path: str, message: Message, table: Table) -> Warnings:
    """Zero never gets a warning: either it means "none", or the services refuse it."""
    for name, field in table.items():
        value = getattr(message, name) if field.typical else 0
        if field.typical and 0 < value < math.inf and (why := field.typical.warning(value)):
            yield f"{path}.{name}", why


def days_between(first: str, last: str) -> int:
    """Return 0 if either is not a date, which is reported as an error elsewhere."""
    try:
        return (date.fromisoformat(last) - date.fromisoformat(first)).days
    except ValueError:
        return 0
