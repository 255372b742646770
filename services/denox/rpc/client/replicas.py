"""One channel over a list of replicas.

gRPC's own lists take only numbers, and check every certificate against one name. Here each entry
has a channel of its own, so its name is looked up again, and is the one its certificate must have.
"""

import itertools
import random
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, Self

import grpc

from denox.rpc.admission_ack import was_dropped
from denox.rpc.retry import Result, retry

# After failed look-ups gRPC waits up to two minutes for the next. A new channel does not.
RENEW_SECONDS = 15.0


class _Entry:
    """The channel of one entry, replaced when it keeps failing."""

    def __init__(self, open_channel: Callable[[], grpc.Channel]) -> None:
        self._open, self._lock = open_channel, threading.Lock()
        self.channel = self._retired = open_channel()
        self._failing_since: float | None = None
        self._closed = False

    def answered(self) -> None:
        self._failing_since = None

    def failed(self) -> None:
        with self._lock:
            now = time.monotonic()
            since = self._failing_since = self._failing_since or now
            if now - since > RENEW_SECONDS and not self._closed:
                # The one in use is closed next time, when no thread is about to call on it.
                if self._retired is not self.channel:
                    self._retired.close()
                self._retired, self.channel, self._failing_since = self.channel, self._open(), None

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for channel in {self._retired, self.channel}:
                channel.close()


class ReplicatedMethod:
    """A method of a stub. Called as it is, it goes to the entry whose turn it is."""

    def __init__(
        self, in_turn: Callable[[], list[_Entry]], method_on: Callable[[grpc.Channel], Any]
    ) -> None:
        self._in_turn, self._method_on = in_turn, method_on

    def __call__(self, request: Any, **options: Any) -> Any:
        return self.first_available(lambda method: method(request, **options))

    def future(self, request: Any, **options: Any) -> Any:
        return self.first_available(lambda method: method.future(request, **options))

    def first_available(self, attempt: Callable[[Any], Result]) -> Result:
        """Try each entry, from the one whose turn it is. One that is down fails at once."""
        untried = self._in_turn()

        def call_next() -> Result:
            result = attempt(self._method_on(untried[0].channel))
            untried[0].answered()
            return result

        def fail_over(error: grpc.RpcError, _: int) -> float | None:
            # A call that may have crashed one replica is not passed down the whole list.
            if error.code() != grpc.StatusCode.UNAVAILABLE or was_dropped(error):
                return None
            untried.pop(0).failed()
            if not untried:
                return None
            self._in_turn()  # The next entry takes its turn now, and must not get two.
            return 0

        return retry(call_next, grpc.RpcError, fail_over)


class Replicas(grpc.Channel):
    def __init__(self, openers: Sequence[Callable[[], grpc.Channel]]) -> None:
        self._entries = [_Entry(opener) for opener in openers]
        # Or every worker's first call would go to the same replica.
        self._turns = itertools.count(random.randrange(len(openers)))

    def _in_turn(self) -> list[_Entry]:
        first = next(self._turns) % len(self._entries)
        return self._entries[first:] + self._entries[:first]

    def unary_unary(self, *method: Any, **coding: Any) -> Any:
        return ReplicatedMethod(self._in_turn, lambda one: one.unary_unary(*method, **coding))

    def unary_stream(self, *method: Any, **coding: Any) -> Any:
        return ReplicatedMethod(self._in_turn, lambda one: one.unary_stream(*method, **coding))

    def _unsupported(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A channel to replicas makes only calls with one request.")

    stream_unary = stream_stream = subscribe = unsubscribe = _unsupported

    def close(self) -> None:
        for entry in self._entries:
            entry.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
