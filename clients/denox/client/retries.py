"""The client's retry policy: it repeats a call to a full or absent optimizer for a bounded time."""

import logging
import math
import threading
import time
from collections.abc import Callable, Generator
from contextlib import closing
from typing import TypedDict

import grpc

from denox.client.connection import Connection
from denox.client.errors import DenoxError, UnavailableError, invalid_argument, translate
from denox.rpc.deadline import Deadline
from denox.rpc.retry import Result, as_stream, backoff, jitter, retry_stream
from denox.rpc.status_details import asked_delay

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.1, 2.0
_NEVER_SECONDS = 1e9  # gRPC takes a deadline that is much further off for one that has passed.

_log = logging.getLogger("denox.client")
_log.addHandler(logging.NullHandler())


class CallOptions(TypedDict):
    timeout: float | None
    metadata: tuple[tuple[str, str], ...]


class RetryingCall:
    """One call, which tries each optimizer of the connection in turn.

    `timeout` limits all attempts together, and `each_seconds` limits each one. `outage_seconds`
    shortens the wait for an optimizer that is absent, but not for one that is full. Once `stop` is
    set, nothing is retried.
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
        self._connection, self.deadline = connection, Deadline().within(timeout)
        self._stop = Deadline(cancelled=(stop or threading.Event()).is_set)
        self._each_seconds, self._outage_seconds = each_seconds, outage_seconds
        self._answered_at = time.monotonic()  # The time allowed for retries counts from here.
        self._server = self._next_server = connection.in_use

    def run(self, send: Callable[[grpc.Channel, CallOptions], Result]) -> Result:
        (result,) = self.stream(lambda channel, call: as_stream(lambda: send(channel, call)))
        return result

    def stream(
        self, send: Callable[[grpc.Channel, CallOptions], Generator[Result, None, None]]
    ) -> Generator[Result, None, None]:
        """After a failure `send` is called again, and must itself skip what it has yielded."""

        def attempt() -> Generator[Result, None, None]:
            self._check_open()
            self._server = self._next_server
            seconds = self.deadline.within(self._each_seconds).remaining
            timeout = seconds if seconds < _NEVER_SECONDS else None
            call = CallOptions(timeout=timeout, metadata=self._connection.metadata)
            with closing(send(self._connection.channels[self._server], call)) as responses:
                for response in responses:
                    yield response
                    self._answered_at = time.monotonic()

        try:
            yield from retry_stream(attempt, grpc.RpcError, self._pause_after, self._stop)
        except grpc.RpcError as error:
            raise translate(error, self._connection.servers[self._server]) from error

    def _pause_after(self, error: grpc.RpcError, failures: int) -> float | None:
        self._check_open()
        connection, count = self._connection, len(self._connection.servers)
        failure = translate(error, connection.servers[self._server])
        stalled = error.code() == grpc.StatusCode.DEADLINE_EXCEEDED and (
            self._each_seconds < math.inf and self.deadline.remaining > 1
        )
        if self._stop.expired or not (stalled or isinstance(failure, UnavailableError)):
            return None
        self._next_server = connection.in_use = (self._server + 1) % count
        if failures % count:
            return 0  # Another optimizer has not been tried yet.
        allowed_seconds, asked_seconds = connection.retry_seconds, asked_delay(error)
        if asked_seconds is None:
            allowed_seconds = min(allowed_seconds, self._outage_seconds)
        left_seconds = min(self._answered_at + allowed_seconds, self.deadline.at) - time.monotonic()
        seconds = backoff(failures // count, _FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS)
        seconds = max(seconds, asked_seconds or 0) * jitter(1, 1.25)
        if seconds >= left_seconds:
            return None
        if failures == count and left_seconds > _LONGEST_PAUSE_SECONDS:
            _log.warning("%s (trying again for up to %.0f s)", failure, left_seconds)
        return seconds

    def _check_open(self) -> None:
        if self._connection.closed:
            raise DenoxError("this client is closed")
