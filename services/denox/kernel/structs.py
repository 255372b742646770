"""The base of the structs in the generated module `bindings`, and arrays for their pointers.

The pointers are typed. So ctypes refuses an array of the wrong type, and keeps an array or a
struct alive for as long as another struct points to it.
"""

from collections.abc import Sequence
from ctypes import Structure, c_bool, c_double, c_int32, c_int64
from typing import Any, Self

import numpy as np

# These arrays have no length, so one type can point at a numpy array of any size.
_VIEWS = {np.dtype(kind): kind * 0 for kind in (c_bool, c_double, c_int32, c_int64)}


class Struct(Structure):
    """A struct that is filled by field name only. As in C, a field that is not given is zero."""

    __slots__ = ()  # so that an unknown name is an error, and not a new attribute

    def __init__(self, **fields: Any) -> None:
        Structure.__init__(self, **fields)

    @classmethod
    def of(cls, *sources: object, **fields: Any) -> Self:
        """Fill each field that is not given from the first source with an attribute of its name."""
        for name in [field[0] for field in cls._fields_ if field[0] not in fields]:
            for source in sources:
                if (value := getattr(source, name, None)) is not None:
                    break
            else:
                raise AttributeError(f"Nothing gives a value for {cls.__name__}.{name}.")
            fields[name] = value
        return cls(**fields)


def array(kind: Any, items: Sequence[Any]) -> Any:
    """Copy numbers, structs or pointers into a C array."""
    copy = (kind * len(items))()
    copy[:] = items
    return copy


def view(numbers: Any, kind: type) -> Any:
    """Point at a numpy array. It is copied only if it is not contiguous, or not of this type."""
    numbers = np.ascontiguousarray(numbers, kind)
    return _VIEWS[numbers.dtype].from_buffer(numbers)
