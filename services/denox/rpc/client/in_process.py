"""A gRPC channel that passes messages straight to servicers in this process.

A call runs in its caller's thread, so Ctrl-C stops the work. Messages are shared, not copied, so a
servicer must not modify its request.
"""

import functools
import math
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import grpc

from denox.rpc.client.base_channel import BaseChannel
from denox.rpc.deadline import Deadline
from denox.rpc.errors import StatusError, check_running, service_name, translate
from denox.rpc.unknown_fields import refuse_unknown_fields


class InProcessContext:
    """The parts of grpc.ServicerContext that apply without a network."""

    def __init__(self, deadline: Deadline, closed: threading.Event) -> None:
        self._ended = False
        self.deadline = Deadline(
            deadline.at, lambda: self._ended or closed.is_set() or deadline.cancelled()
        )

    def is_active(self) -> bool:
        return not self.deadline.expired

    def time_remaining(self) -> float | None:
        return None if self.deadline.at == math.inf else self.deadline.remaining

    def cancel(self) -> None:
        self._ended = True


class InProcessUnary:
    """A stub's unary method. It blocks, and has no `future`: call it from a thread for that."""

    def __init__(self, channel: "InProcessChannel", path: str) -> None:
        self._channel, self.path = channel, path

    def __call__(self, request: Any, timeout: float | None = None, **_: object) -> Any:
        return self.until(request, Deadline().within(timeout))

    def until(self, request: Any, deadline: Deadline) -> Any:
        """Make the call under a Deadline, which unlike a timeout can also cancel it."""
        return self._start(request, InProcessContext(deadline, self._channel.closed))

    def _start(self, request: Any, context: InProcessContext) -> Any:
        with self._serving(request, context) as answer:
            return answer

    @contextmanager
    def _serving(self, request: Any, context: InProcessContext) -> Iterator[Any]:
        """Give the servicer's response, or its iterator of responses, and translate its errors."""
        _, service, method = self.path.split("/")
        try:
            check_running(context.deadline)
            if not isinstance(request, Iterator):  # Follow checks its own first message.
                refuse_unknown_fields(request, service_name(self.path))
            yield getattr(self._channel.servicer(service), method)(request, context)
            check_running(context.deadline)
        except Exception as error:
            status = translate(error, self.path)
            if status is error:
                raise
            raise status from error
        finally:
            context.cancel()


class InProcessStream(InProcessUnary):
    """A stub's streaming method. The servicer runs only as its responses are read."""

    def _start(self, request: Any, context: InProcessContext) -> "Responses":
        return Responses(self._respond(request, context), context)

    def _respond(self, request: Any, context: InProcessContext) -> Generator[Any, None, None]:
        with self._serving(request, context) as responses:
            for response in responses:
                check_running(context.deadline)
                yield response


class Responses(Iterator[Any]):
    """The responses of a streaming call. Any thread may `cancel` it, and its reader `close` it."""

    def __init__(self, responses: Generator[Any, None, None], context: InProcessContext) -> None:
        self._responses, self.close, self.cancel = responses, responses.close, context.cancel

    def __next__(self) -> Any:
        return next(self._responses)


class InProcessChannel(BaseChannel):
    """Serves each service, by its full name, from a servicer that is made at its first call."""

    def __init__(self, makers: Mapping[str, Callable[[], object]]) -> None:
        self.closed = threading.Event()
        self._servicers = {name: functools.cache(make) for name, make in makers.items()}
        self._making = threading.RLock()

    def servicer(self, service: str) -> object:
        if service not in self._servicers:
            raise StatusError(grpc.StatusCode.UNIMPLEMENTED, f"{service} is not served here.")
        with self._making:
            return self._servicers[service]()

    def unary_unary(self, method: str, *_: Any, **__: Any) -> Any:
        return InProcessUnary(self, method)

    def unary_stream(self, method: str, *_: Any, **__: Any) -> Any:
        return InProcessStream(self, method)

    stream_stream = unary_stream

    def close(self) -> None:
        """Cancel the calls under way, and any that are made later."""
        self.closed.set()
