"""Arrays as a message's columns, without a Python number for each entry."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from google.protobuf.message import Message
from numpy.typing import NDArray

_LENGTH_DELIMITED = 2
_SEVEN_BITS, _MORE = 127, 128


def extend_column(message: Message, name: str, parts: Sequence[NDArray[Any]]) -> None:
    """A column of doubles, or of whole numbers below 2**21.

    On the wire a packed column is a tag, a length, and then its entries end to end.
    """
    tag, is_double = _field(message.DESCRIPTOR, name)
    data = [p.astype("<f8", copy=False).tobytes() if is_double else _varints(p) for p in parts]
    message.MergeFromString(b"".join([tag, _varint(sum(map(len, data))), *data]))


@cache
def _field(descriptor: Any, name: str) -> tuple[bytes, bool]:
    field = descriptor.fields_by_name[name]
    return _varint(field.number << 3 | _LENGTH_DELIMITED), field.type == field.TYPE_DOUBLE


def _varint(number: int) -> bytes:
    if number < _MORE:
        return bytes([number])
    return bytes([number & _SEVEN_BITS | _MORE]) + _varint(number >> 7)


def _varints(numbers: NDArray[Any]) -> bytes:
    """Three bytes for each: a varint may be longer than it needs to be."""
    digits = np.empty((len(numbers), 3), np.uint8)
    digits[:, 0], digits[:, 1], digits[:, 2] = numbers | _MORE, numbers >> 7 | _MORE, numbers >> 14
    return digits.tobytes()
