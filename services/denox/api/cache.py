"""Remembers what was worked out from a plant's message, as a solve sends it many times.

A key holds all that its value depends on, so an entry is never stale.
"""

import threading
from collections import OrderedDict
from hashlib import blake2b
from typing import Generic, TypeVar

from denox.v1.fleet_pb2 import Fleet

Value = TypeVar("Value")

_MOST_BYTES = 100_000_000  # in each memo: some 4,000 usual plants, once read
_BYTES_PER_KEY_BYTE = 15  # a message takes more room as Python's objects


class Memo(Generic[Value]):
    """The oldest entries make room. Threads may share it."""

    def __init__(self) -> None:
        self._entries: OrderedDict[bytes, tuple[Value, int]] = OrderedDict()
        self._bytes, self._lock = 0, threading.Lock()

    def get(self, key: bytes) -> Value | None:
        return entry[0] if (entry := self._entries.get(key)) else None

    def put(self, key: bytes, value: Value, more_bytes: int = 0) -> None:
        """`more_bytes` is the most that the value can grow to, beyond what its key accounts for."""
        size = _BYTES_PER_KEY_BYTE * len(key) + more_bytes
        with self._lock:
            if key not in self._entries:
                self._entries[key] = value, size
                self._bytes += size
            while self._bytes > _MOST_BYTES:
                self._bytes -= self._entries.popitem(last=False)[1][1]


def shared_key(fleet: Fleet) -> bytes:
    """Stands for all that a plant depends on in its fleet, but for the points of a table."""
    shared = Fleet(settings=fleet.settings, catalysts=fleet.catalysts, periods=fleet.periods)
    return blake2b(shared.SerializeToString(), digest_size=32).digest()
