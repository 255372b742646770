"""Lets threads compute one after another. At once, they lose time in fighting for the GIL."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

_LONGEST_TURN_SECONDS = 0.05


class Turns:
    """First come, first served. One that overstays runs on, but beside the next in line."""

    def __init__(self, longest_seconds: float = _LONGEST_TURN_SECONDS) -> None:
        self._longest_seconds = longest_seconds
        self._lock = threading.Lock()
        # The first has the turn, and the second watches the clock. The others sleep.
        self._line: deque[threading.Condition] = deque()
        self._ends_at = 0.0

    @contextmanager
    def turn(self) -> Iterator[None]:
        place = threading.Condition(self._lock)
        try:
            with self._lock:
                self._wait(place)
            yield
        finally:
            with self._lock:
                self._leave(place)

    def _wait(self, place: threading.Condition) -> None:
        self._line.append(place)
        if len(self._line) == 1:
            self._ends_at = time.monotonic() + self._longest_seconds
        # A thread can be slow enough to wake that its turn has already passed.
        while place in self._line and self._line[0] is not place:
            if self._line[1] is not place:
                place.wait()
            elif (left := self._ends_at - time.monotonic()) > 0:
                place.wait(left)
            else:
                self._leave(self._line[0])

    def _leave(self, place: threading.Condition) -> None:
        if place not in self._line:
            return
        if self._line[0] is place:
            self._ends_at = time.monotonic() + self._longest_seconds
        self._line.remove(place)
        for waiting in list(self._line)[:2]:
            waiting.notify()
