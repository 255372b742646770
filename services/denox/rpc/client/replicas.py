"""One channel over a list of replicas.

gRPC's own address lists take only IP addresses, and check every certificate against one name. Here
each entry has its own channel, so its name is resolved again when needed, and its certificate must
carry that name.
"""

import itertools
import random
import threading
import time
from collections.abc import Callable, Sequence
from operator import methodcaller
from typing import Any

import grpc

from denox.rpc.admission_ack import was_dropped
from denox.rpc.client.base_channel import BaseChannel
from denox.rpc.retry import Result, retry

# After failed DNS look-ups gRPC waits up to two minutes before the next, but a new channel looks up
# at once. So an entry that has failed for this long gets a new channel.
RENEW_SECONDS = 15.0


class _Entry:
    """The channel to one entry of the list. It is replaced when it keeps failing."""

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
                # Another thread may be about to call on the current channel, so that one is closed
                # only at the next renewal.
                if self._retired is not self.channel:
                    self._retired.close()
                self._retired, self.channel, self._failing_since = self.channel, self._open(), None

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for channel in {self._retired, self.channel}:
                channel.close()


class ReplicatedMethod:
    """A stub's method, whose calls go to the entries in round-robin order."""

    def __init__(self, in_turn: Callable[[], list[_Entry]], path: str, method_on: methodcaller):
        self._in_turn, self.path, self._method_on = in_turn, path, method_on

    def __call__(self, request: Any, **options: Any) -> Any:
        return self.first_available(lambda method: method(request, **options))

    def future(self, request: Any, **options: Any) -> Any:
        return self.first_available(lambda method: method.future(request, **options))

    def first_available(self, attempt: Callable[[Any], Result]) -> Result:
        """Try each entry, from the one whose turn it is. An entry that is down fails at once."""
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


class Replicas(BaseChannel):
    def __init__(self, openers: Sequence[Callable[[], grpc.Channel]]) -> None:
        self._entries = [_Entry(opener) for opener in openers]
        # The start is random, or every worker's first call would go to the same replica.
        self._turns = itertools.count(random.randrange(len(openers)))

    def _in_turn(self) -> list[_Entry]:
        first = next(self._turns) % len(self._entries)
        return self._entries[first:] + self._entries[:first]

    def unary_unary(self, method: str, *coders: Any, **options: Any) -> Any:
        method_on = methodcaller("unary_unary", method, *coders, **options)
        return ReplicatedMethod(self._in_turn, method, method_on)

    def unary_stream(self, method: str, *coders: Any, **options: Any) -> Any:
        method_on = methodcaller("unary_stream", method, *coders, **options)
        return ReplicatedMethod(self._in_turn, method, method_on)

    stream_stream = BaseChannel._unsupported

    def close(self) -> None:
        for entry in self._entries:
            entry.close()
