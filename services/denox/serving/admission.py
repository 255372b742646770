"""Which calls a server takes on. The limit is here, since a full thread pool stalls health too."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import grpc

from denox.serving.errors import StatusError


class Admission:
    def __init__(self, max_calls: int) -> None:
        self.max_calls = max_calls
        self.running = 0
        self._draining = False
        self._lock = threading.Lock()

    def drain(self) -> None:
        """Refuse every call from now on."""
        with self._lock:
            self._draining = True

    @contextmanager
    def place(self) -> Iterator[None]:
        with self._lock:
            if self._draining:
                raise StatusError(grpc.StatusCode.UNAVAILABLE, "The server is stopping.")
            if self.running >= self.max_calls:
                message = f"The server is at its limit of {self.max_calls} calls. Try again later."
                raise StatusError(grpc.StatusCode.RESOURCE_EXHAUSTED, message)
            self.running += 1
        try:
            yield
        finally:
            with self._lock:
                self.running -= 1
