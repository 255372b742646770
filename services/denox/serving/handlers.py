"""What a server does around each call: admit it, parse it, translate its errors, count it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import grpc
from google.protobuf import message_factory
from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import DecodeError, Message

from denox.serving.admission import Admission
from denox.serving.calls import deadline_of
from denox.serving.direct import check_running
from denox.serving.errors import translate
from denox.wire.problems import InvalidRequestError, Problem

if TYPE_CHECKING:
    from denox.serving.prometheus import Recorder

# A server hears of a passed deadline as a cancellation, on the caller's clock.
_CLOCK_SLACK_SECONDS = 0.05


class Handler:
    """One method of a servicer, ready to be served."""

    def __init__(
        self,
        method: MethodDescriptor,
        servicer: object,
        admission: Admission,
        recorder: "Recorder | None",
    ) -> None:
        self._method, self._admission, self._recorder = method, admission, recorder
        self._answer = getattr(servicer, method.name)
        self._request_type = message_factory.GetMessageClass(method.input_type)
        kind = "server_stream" if method.server_streaming else "unary"
        self._labels = (kind, method.containing_service.full_name, method.name)

    def for_grpc(self) -> "grpc.RpcMethodHandler[bytes, bytes]":
        if self._method.server_streaming:
            return grpc.unary_stream_rpc_method_handler(self._stream)
        return grpc.unary_unary_rpc_method_handler(self._unary)

    def _unary(self, request: bytes, context: grpc.ServicerContext) -> bytes:
        with self._serving(context):
            response: Message = self._answer(self._parse(request), context)
            return response.SerializeToString()

    def _stream(self, request: bytes, context: grpc.ServicerContext) -> Iterator[bytes]:
        with self._serving(context):
            for response in self._answer(self._parse(request), context):
                yield response.SerializeToString()

    def _parse(self, request: bytes) -> Message:
        try:
            return self._request_type.FromString(request)
        except DecodeError as error:
            description = f"The request is not a {self._method.input_type.full_name} message."
            raise InvalidRequestError([Problem("", description)]) from error

    @contextmanager
    def _serving(self, context: Any) -> Iterator[None]:
        began = time.monotonic()
        if self._recorder:
            self._recorder.call_started(self._labels)
        try:
            with self._admission.place():
                yield
            # Work that the deadline cut short must not pass for an answer, though the caller's
            # clock may have a moment left.
            check_running(deadline_of(context))
        except Exception as error:
            if context.code() is not None:  # The servicer has aborted the call itself.
                raise
            status = translate(error, "/{1}/{2}".format(*self._labels))
            context.set_trailing_metadata(status.trailing_metadata())
            context.abort(status.code(), status.details())
        finally:
            if self._recorder:
                self._recorder.call_ended(self._labels, _ending(context), time.monotonic() - began)


def _ending(context: Any) -> grpc.StatusCode:
    code: grpc.StatusCode | None = context.code()
    if code is not None and code != grpc.StatusCode.CANCELLED:
        return code
    if code is None and context.is_active():
        return grpc.StatusCode.OK
    late = context.time_remaining() < _CLOCK_SLACK_SECONDS
    return grpc.StatusCode.DEADLINE_EXCEEDED if late else grpc.StatusCode.CANCELLED
