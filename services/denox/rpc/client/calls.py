"""Calls between services. Each has a timeout, and ends when the call being served does."""

import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

import grpc

from denox.rpc.admission_ack import was_dropped
from denox.rpc.client.in_process import InProcessStream, InProcessUnary
from denox.rpc.client.replicas import ReplicatedMethod
from denox.rpc.deadline import Deadline
from denox.rpc.errors import DownstreamError, check_running, service_name
from denox.rpc.telemetry import logs

if TYPE_CHECKING:
    from google.protobuf.message import Message

LONGEST_CALL_SECONDS = 24 * 3600.0
_POLL_SECONDS = 0.05

Request = TypeVar("Request", bound="Message")
Response = TypeVar("Response")


def deadline_of(context: grpc.ServicerContext) -> Deadline:
    """Return the deadline of the call being served. It is cancelled when the caller goes away."""
    remaining: float | None = context.time_remaining()
    # gRPC reports a call without a deadline as having billions of years.
    seconds = None if remaining is None or remaining > 1e9 else remaining
    return Deadline(cancelled=lambda: not context.is_active()).within(seconds)


def call(
    method: "grpc.UnaryUnaryMultiCallable[Request, Response]", request: Request, deadline: Deadline
) -> Response:
    """Make a unary call. Past the deadline it raises a grpc.RpcError, on either transport."""
    deadline = deadline.within(LONGEST_CALL_SECONDS)
    with _naming_service(method, deadline):
        check_running(deadline)
        if isinstance(method, InProcessUnary):
            response: Response = method.until(request, deadline)
        else:
            response = _on_a_replica(method, lambda one: _await(one, request, deadline))
        return response


def stream(
    method: "grpc.UnaryStreamMultiCallable[Request, Response]", request: Request, deadline: Deadline
) -> Generator[Response, None, None]:
    """Make a server-streaming call. Closing the iterator cancels it."""
    deadline = deadline.within(LONGEST_CALL_SECONDS)
    with _naming_service(method, deadline):
        check_running(deadline)
        if isinstance(method, InProcessStream):
            yield from method.until(request, deadline)
            return

        def begin(one: Any) -> tuple[list[Response], Generator[Response, None, None]]:
            responses = _receive(one, request, deadline)
            return list(islice(responses, 1)), responses

        first, rest = _on_a_replica(method, begin)
        with closing(rest):
            yield from first
            yield from rest


def _on_a_replica(method: object, attempt: Callable[[Any], Response]) -> Response:
    if isinstance(method, ReplicatedMethod):
        return method.first_available(attempt)
    return attempt(method)


def _options(deadline: Deadline) -> dict[str, Any]:
    job_id = logs.current_job()
    sendable = job_id and job_id.isascii() and job_id.isprintable()
    metadata = [(logs.JOB_METADATA_KEY, job_id)] if sendable else []
    return {"timeout": deadline.remaining, "metadata": metadata}


def _await(method: Any, request: "Message", deadline: Deadline) -> Any:
    future = method.future(request, **_options(deadline))
    ended = threading.Event()
    future.add_done_callback(lambda _: ended.set())
    try:
        while not ended.wait(_POLL_SECONDS):
            check_running(deadline)
        return future.result()
    finally:
        future.cancel()


def _receive(method: Any, request: "Message", deadline: Deadline) -> Generator[Any, None, None]:
    responses = method(request, **_options(deadline))
    ended = threading.Event()
    threading.Thread(target=_watch, args=(responses, deadline, ended), daemon=True).start()
    try:
        yield from responses
    finally:
        ended.set()
        responses.cancel()


def _watch(running: Any, deadline: Deadline, ended: threading.Event) -> None:
    while not ended.wait(_POLL_SECONDS):
        if deadline.cancelled():
            running.cancel()
            return


@contextmanager
def _naming_service(method: object, deadline: Deadline) -> Iterator[None]:
    """Turn any error of the call into a DownstreamError that names the service called."""
    try:
        yield
    except grpc.RpcError as error:
        code = error.code()
        if code == grpc.StatusCode.CANCELLED and not deadline.expired:
            code = grpc.StatusCode.UNAVAILABLE  # We did not cancel it, so the other side stopped.
        trailers: Any = error.trailing_metadata() if code == error.code() else ()
        named = DownstreamError(code, error.details() or "", trailers or ())
        named.dropped = was_dropped(error)
        named.service = service_name(getattr(method, "path", "/service"))
        raise named from error
