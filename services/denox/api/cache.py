"""Caches what is worked out from a plant's message, because a solve sends each plant many times.

A key holds all that its value depends on, so an entry is never stale.
"""

import threading
from hashlib import blake2b
from operator import itemgetter
from typing import Generic, TypeVar

from cachetools import FIFOCache

from denox.v1.fleet_pb2 import Fleet

Value = TypeVar("Value")

_BYTES_PER_KEY_BYTE = 15  # a message takes more room as Python objects


class Cache(Generic[Value]):
    """Drops its oldest entries to stay within its size. Threads may share it."""

    def __init__(self, most_bytes: int = 100_000_000) -> None:
        """The default holds about 4,000 typical plants."""
        self._entries: FIFOCache[bytes, tuple[Value, int]] = FIFOCache(most_bytes, itemgetter(1))
        self._lock = threading.Lock()

    def get(self, key: bytes) -> Value | None:
        with self._lock:
            return entry[0] if (entry := self._entries.get(key)) else None

    def put(self, key: bytes, value: Value, more_bytes: int = 0) -> bool:
        """Return whether it fits. The value can grow to `more_bytes` beyond its key's share."""
        size = _BYTES_PER_KEY_BYTE * len(key) + more_bytes
        if fits := size <= self._entries.maxsize:
            with self._lock:
                self._entries[key] = value, size
        return fits


def shared_parts(fleet: Fleet) -> Fleet:
    """A copy of the fleet without its plants, its vendors' tables and its stock."""
    return Fleet(
        settings=fleet.settings, catalysts=fleet.catalysts, periods=fleet.periods, loads=fleet.loads
    )


def shared_key(fleet: Fleet) -> bytes:
    """A digest of all that a plant takes from its fleet, except a vendor's table."""
    return blake2b(shared_parts(fleet).SerializeToString(), digest_size=32).digest()
