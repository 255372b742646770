"""Compare a message's numbers with their typical ranges in the table of input fields."""

import math
from collections.abc import Iterator

from google.protobuf.message import Message

from denox.api.fields.tables import Table

Warnings = Iterator[tuple[str, str]]  # the path of a field, and why its value is unlikely


def atypical(path: str, message: Message, table: Table) -> Warnings:
    """Zero never gets a warning: either it means "none", or the services refuse it."""
    for given, value in message.ListFields():
        typical = field.typical if (field := table.get(given.name)) else None
        if typical and 0 < value < math.inf and (why := typical.warning(value)):
            yield f"{path}.{given.name}", why
