"""The caller's end of Follow: progress comes in, and a stop may go out."""

import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import Any

from denox.client.retries import CallOptions
from denox.v1.follow_pb2 import FollowRequest
from denox.v1.optimizer_pb2_grpc import OptimizerServiceStub
from denox.v1.solve_pb2 import SolveProgress

OnProgress = Callable[[SolveProgress], object]

_POLL_SECONDS = 0.1


def responses(
    stub: OptimizerServiceStub,
    call: CallOptions,
    kind: str,
    request: Any,
    on_progress: OnProgress | None,
    stop: threading.Event | None,
) -> Generator[Any, None, None]:
    """Those of the plain call that `kind` names. Closing the iterator cancels the call."""
    if on_progress is not None or stop is not None:
        ended = threading.Event()
        stream = stub.Follow(_requests(FollowRequest(**{kind: request}), stop, ended), **call)
        with _cancelling(stream, ended):
            for response in stream:
                if response.HasField(kind):
                    yield getattr(response, kind)
                elif on_progress is not None and response.HasField("progress"):
                    on_progress(response.progress)
    elif kind == "pareto":
        with _cancelling(parts := stub.Pareto(request, **call), threading.Event()):
            yield from parts
    else:
        yield getattr(stub, kind.title())(request, **call)


def _requests(
    first: FollowRequest, stop: threading.Event | None, ended: threading.Event
) -> Iterator[FollowRequest]:
    yield first
    while stop is not None and not ended.is_set():
        if stop.wait(_POLL_SECONDS):
            yield FollowRequest(stop=True)
            return


@contextmanager
def _cancelling(stream: Any, ended: threading.Event) -> Iterator[None]:
    try:
        yield
    finally:
        ended.set()
        stream.cancel()
        if hasattr(stream, "close"):  # it runs in this process, and must end its CBC
            stream.close()
