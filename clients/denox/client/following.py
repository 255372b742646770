"""Calls any operation of the optimizer: plainly, or through Follow for progress and stopping."""

import threading
from collections.abc import Callable, Generator, Iterator
from typing import Any

import grpc

from denox.client.retries import CallOptions
from denox.v1.follow_pb2 import FollowRequest
from denox.v1.optimizer_pb2 import DESCRIPTOR
from denox.v1.optimizer_pb2_grpc import OptimizerServiceStub
from denox.v1.solve_pb2 import SolveProgress

OnProgress = Callable[[SolveProgress], object]

_METHODS = DESCRIPTOR.services_by_name["OptimizerService"].methods_by_name
_POLL_SECONDS = 0.1


def responses(
    channel: grpc.Channel,
    call: CallOptions,
    request: Any,
    on_progress: OnProgress | None,
    stop: threading.Event | None,
) -> Generator[Any, None, None]:
    """Yield the responses of the RPC that takes `request`. Closing the iterator cancels it."""
    stub, rpc = OptimizerServiceStub(channel), request.DESCRIPTOR.name.removesuffix("Request")
    followed, kind = on_progress is not None or stop is not None, rpc.lower()
    if not (followed or _METHODS[rpc].server_streaming):
        yield getattr(stub, rpc)(request, **call)
        return
    ended = threading.Event()
    if followed:
        stream: Any = stub.Follow(_requests(FollowRequest(**{kind: request}), stop, ended), **call)
    else:
        stream = getattr(stub, rpc)(request, **call)
    try:
        for response in stream:
            if not followed:
                yield response
            elif response.HasField(kind):
                yield getattr(response, kind)
            elif on_progress is not None and response.HasField("progress"):
                on_progress(response.progress)
    finally:
        ended.set()
        stream.cancel()
        if hasattr(stream, "close"):  # The call runs in this process, and must end its CBC.
            stream.close()


def _requests(
    first: FollowRequest, stop: threading.Event | None, ended: threading.Event
) -> Iterator[FollowRequest]:
    yield first
    while stop is not None and not ended.is_set():
        if stop.wait(_POLL_SECONDS):
            yield FollowRequest(stop=True)
            return
