"""Repeats a call that met a full or absent optimizer, for a bounded time."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable
from typing import TypedDict, TypeVar

import grpc

from denox.client.connection import Connection
from denox.client.credentials import invalid_argument
from denox.client.errors import DenoxError, UnavailableError, retry_delay_seconds, translate

Answer = TypeVar("Answer")

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.1, 2.0
_NEVER_SECONDS = 1e9  # gRPC takes a deadline that is much further off for one that has passed

_log = logging.getLogger("denox.client")
_log.addHandler(logging.NullHandler())


class CallOptions(TypedDict):
    timeout: float | None
    metadata: tuple[tuple[str, str], ...]


class RetryingCall:
    """Those of one call. `timeout` is for all of them together, and `each_seconds` for one.

    `outage_seconds` shortens the wait for an optimizer that is absent, as against full. Once
    `stop` is set, no attempt is repeated.
    """

    def __init__(
        self,
        connection: Connection,
        timeout: float | None = None,
        *,
        each_seconds: float = math.inf,
        outage_seconds: float = math.inf,
        stop: threading.Event | None = None,
    ) -> None:
        if timeout is not None and math.isnan(timeout):
            raise invalid_argument("timeout", "It is not a number.")
        self._connection, self._stop = connection, stop or threading.Event()
        self._each_seconds, self._outage_seconds = each_seconds, outage_seconds
        self._deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        self._place = connection.in_use
        self.renew()

    def run(self, send: Callable[[grpc.Channel, CallOptions], Answer]) -> Answer:
        while True:
            try:
                return send(*self.next())
            except grpc.RpcError as error:
                self.recover(error)

    def renew(self) -> None:
        """An optimizer has answered, so the next failure begins a new outage."""
        self._since = time.monotonic()
        self._failures = 0
        self._pause_seconds = _FIRST_PAUSE_SECONDS

    def seconds_left(self) -> float | None:
        return None if self._deadline == math.inf else self._deadline - time.monotonic()

    def next(self) -> tuple[grpc.Channel, CallOptions]:
        self._check_open()
        seconds = max(0.0, min(self._each_seconds, self._deadline - time.monotonic()))
        timeout = seconds if seconds < _NEVER_SECONDS else None
        self._place = self._connection.in_use if not self._failures else self._place
        call = CallOptions(timeout=timeout, metadata=self._connection.metadata)
        return self._connection.channels[self._place], call

    def recover(self, error: grpc.RpcError) -> None:
        """Returns when it is time for the next attempt, or raises if there is to be none."""
        self._check_open()
        connection = self._connection
        failure = translate(error, connection.servers[self._place])
        stalled = error.code() == grpc.StatusCode.DEADLINE_EXCEEDED and (
            self._each_seconds < math.inf and time.monotonic() < self._deadline - 1
        )
        if self._stop.is_set() or not (stalled or isinstance(failure, UnavailableError)):
            raise failure from error
        self._failures += 1
        self._place = connection.in_use = (self._place + 1) % len(connection.servers)
        if self._failures % len(connection.servers):
            return  # another has not been tried yet
        asked_seconds = retry_delay_seconds(error)
        timeout_seconds = connection.retry_seconds
        if asked_seconds is None:
            timeout_seconds = min(timeout_seconds, self._outage_seconds)
        left_seconds = min(self._since + timeout_seconds, self._deadline) - time.monotonic()
        pause_seconds = self._pause(asked_seconds or 0.0)
        if pause_seconds >= left_seconds:
            raise failure from error
        if self._failures == len(connection.servers) and left_seconds > _LONGEST_PAUSE_SECONDS:
            _log.warning("%s (trying again for up to %.0f s)", failure, left_seconds)
        time.sleep(pause_seconds)  # not a wait on `stop`, whose lock a signal handler may need
        if self._stop.is_set():
            raise failure from error

    def _pause(self, asked_seconds: float) -> float:
        seconds = max(asked_seconds, self._pause_seconds)
        self._pause_seconds = min(2 * self._pause_seconds, _LONGEST_PAUSE_SECONDS)
        # Up to a quarter more, so that clients turned away together do not return together.
        return seconds * (1 + os.urandom(1)[0] / 1024)

    def _check_open(self) -> None:
        if self._connection.closed:
            raise DenoxError("this client is closed")
