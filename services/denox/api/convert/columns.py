"""Converts between numpy arrays and a message's repeated fields."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from google.protobuf.message import Message
from google.protobuf.wrappers_pb2 import UInt64Value
from numpy.typing import NDArray

_LONG_COLUMN = 64  # below this many entries, a list is quicker than bytes


def read_column(column: Sequence[Any], kind: type) -> NDArray[Any]:
    return np.asarray(column[:] if len(column) < _LONG_COLUMN else column, kind)


def extend_column(message: Message, name: str, parts: Sequence[NDArray[Any]]) -> None:
    """Append some arrays to a repeated field. Arrays of floats need a field of doubles.

    Many floats go in as bytes, because making a Python number of each would take longer than the
    kernel took to compute it. On the wire, a packed field of doubles is a tag, a length and the
    doubles. Protobuf itself encodes the first two.
    """
    if parts[0].size < _LONG_COLUMN or parts[0].dtype.kind != "f":
        for part in parts:
            getattr(message, name).extend(part.ravel().tolist())
    else:
        data = [np.ascontiguousarray(part, "<f8").data for part in parts]
        # A list of one entry ends in nine bytes after its tag: one of length, and the double.
        tag = type(message)(**{name: [0.0]}).SerializeToString()[:-9]
        # A number follows a tag of one byte here, and is encoded as a length is.
        length = UInt64Value(value=sum(each.nbytes for each in data)).SerializeToString()[1:]
        message.MergeFromString(b"".join([tag, length, *data]))
