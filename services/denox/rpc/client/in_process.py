"""A gRPC channel that hands messages straight to servicers in this process.

A call runs in its caller's thread, so an interrupt stops the work. Messages are shared, not
copied: a servicer must not change its request.
"""

import functools
import math
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NoReturn, Self

import grpc

from denox.rpc.deadline import Deadline
from denox.rpc.errors import StatusError, check_running, translate


class InProcessContext:
    """The part of grpc.ServicerContext that means something without a network."""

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

    def abort(self, code: grpc.StatusCode, details: str) -> NoReturn:
        raise StatusError(code, details)


class _InProcessMethod:
    def __init__(self, channel: "InProcessChannel", path: str) -> None:
        self._channel, self._path = channel, path

    @contextmanager
    def _serving(
        self, context: InProcessContext
    ) -> Iterator[Callable[[Any, InProcessContext], Any]]:
        try:
            check_running(context.deadline)
            yield self._channel.handler(self._path)
            check_running(context.deadline)
        except Exception as error:
            status = translate(error, self._path)
            if status is error:
                raise
            raise status from error
        finally:
            context.cancel()


class InProcessUnary(_InProcessMethod):
    """A unary method of a stub. It blocks: for a future, call it from a thread."""

    def __call__(self, request: Any, timeout: float | None = None, **_: object) -> Any:
        return self.until(request, Deadline().within(timeout))

    def until(self, request: Any, deadline: Deadline) -> Any:
        context = InProcessContext(deadline, self._channel.closed)
        with self._serving(context) as handler:
            return handler(request, context)


class InProcessStream(_InProcessMethod):
    """A streaming method of a stub. The servicer runs as its responses are read."""

    def __call__(self, request: Any, timeout: float | None = None, **_: object) -> "Responses":
        return self.until(request, Deadline().within(timeout))

    def until(self, request: Any, deadline: Deadline) -> "Responses":
        context = InProcessContext(deadline, self._channel.closed)
        return Responses(self._respond(request, context), context)

    def _respond(self, request: Any, context: InProcessContext) -> Generator[Any, None, None]:
        with self._serving(context) as handler:
            for response in handler(request, context):
                check_running(context.deadline)
                yield response


class Responses:
    """The responses of a streaming call, which any thread may cancel."""

    def __init__(self, responses: Generator[Any, None, None], context: InProcessContext) -> None:
        self._responses, self._context = responses, context

    def __iter__(self) -> "Responses":
        return self

    def __next__(self) -> Any:
        return next(self._responses)

    def cancel(self) -> bool:
        was_active = self._context.is_active()
        self._context.cancel()
        return was_active

    def close(self) -> None:
        self._responses.close()


class InProcessChannel(grpc.Channel):
    """Serves each service, by its full name, from a servicer that is made at its first call."""

    def __init__(self, makers: Mapping[str, Callable[[], object]]) -> None:
        self.closed = threading.Event()
        self._servicers = {name: functools.cache(make) for name, make in makers.items()}
        self._making = threading.RLock()

    def servicer(self, service: str) -> object:
        with self._making:
            return self._servicers[service]()

    def handler(self, path: str) -> Any:
        _, service, method = path.split("/")
        if service not in self._servicers:
            raise StatusError(grpc.StatusCode.UNIMPLEMENTED, f"{service} is not served here.")
        return getattr(self.servicer(service), method)

    def unary_unary(self, method: str, *_: Any, **__: Any) -> Any:
        return InProcessUnary(self, method)

    def unary_stream(self, method: str, *_: Any, **__: Any) -> Any:
        return InProcessStream(self, method)

    def stream_unary(self, method: str, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(f"{method} streams its requests, which needs a network channel.")

    def stream_stream(self, method: str, *_: Any, **__: Any) -> Any:
        return InProcessStream(self, method)

    def subscribe(
        self, callback: Callable[[grpc.ChannelConnectivity], None], try_to_connect: bool = False
    ) -> None:
        state = grpc.ChannelConnectivity
        callback(state.SHUTDOWN if self.closed.is_set() else state.READY)

    def unsubscribe(self, callback: Callable[[grpc.ChannelConnectivity], None]) -> None:
        """Nothing is kept: a subscriber hears the state once, as it subscribes."""

    def close(self) -> None:
        """Cancel the calls under way, and any made later."""
        self.closed.set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
