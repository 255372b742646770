"""Limits how many calls a server runs at once.

The limits are not left to the thread pool, because a full pool would stall health checks too.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from google.protobuf.descriptor import MethodDescriptor

from denox.rpc.errors import busy, stopping

MAX_JOB_CALLS = 64
MAX_WATCHES = 256

_JOB_SERVICE = "denox.v1.JobService"
_RETRY_SECONDS = 0.25


class ConcurrencyLimit:
    """Limits one kind of call. At shutdown a `resumable` call is cancelled, not waited for."""

    def __init__(self, limit: int, kind: str, resumable: bool = False) -> None:
        self.limit, self._kind, self._resumable = limit, kind, resumable
        self.running = 0
        self._draining = self._cancelling = False
        self._lock = threading.Lock()

    def drain(self) -> None:
        """Refuse every call from now on."""
        with self._lock:
            self._draining = True
        if self._resumable:
            self.cancel_calls()

    def cancel_calls(self) -> None:
        """Tell the calls under way to end."""
        self._cancelling = True

    def cancelling(self) -> bool:
        return self._cancelling

    @contextmanager
    def admit(self) -> Iterator[None]:
        with self._lock:
            if self._draining:
                raise stopping()
            if self.running >= self.limit:
                message = f"The server is at its limit of {self.limit} {self._kind}."
                raise busy(f"{message} Try again later.", _RETRY_SECONDS)
            self.running += 1
        try:
            yield
        finally:
            with self._lock:
                self.running -= 1


class Admission:
    """Work, watches and other job calls have separate limits, so none can starve another."""

    def __init__(self, max_calls: int) -> None:
        self._work = ConcurrencyLimit(max_calls, "calls")
        self._job_calls = ConcurrencyLimit(MAX_JOB_CALLS, "job calls")
        self._watches = ConcurrencyLimit(MAX_WATCHES, "watches", resumable=True)
        self._limits = (self._work, self._job_calls, self._watches)

    @property
    def capacity(self) -> int:
        return sum(limit.limit for limit in self._limits)

    @property
    def running(self) -> int:
        """The number of calls that a shutdown waits for."""
        return self._work.running + self._job_calls.running

    def limit_for(self, method: MethodDescriptor) -> ConcurrencyLimit:
        if method.containing_service.full_name != _JOB_SERVICE:
            return self._work
        return self._watches if method.server_streaming else self._job_calls

    def drain(self) -> None:
        for limit in self._limits:
            limit.drain()

    def cancel_calls(self) -> None:
        for limit in self._limits:
            limit.cancel_calls()
