"""What a server does around each call: authenticate, admit, parse, log and count it."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import Any

import grpc
from google.protobuf import message_factory
from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import DecodeError, Message

from denox.api.problems import InvalidRequestError, Problem
from denox.rpc.admission_ack import ADMISSION_ACK
from denox.rpc.client.calls import deadline_of
from denox.rpc.errors import StatusError, check_running, service_name, stopping, translate
from denox.rpc.security.callers import CallContext, identify
from denox.rpc.security.tokens import Tokens
from denox.rpc.server.admission import ConcurrencyLimit
from denox.rpc.telemetry import logs, metrics
from denox.rpc.telemetry.call_labels import call_labels, code_label
from denox.rpc.unknown_fields import refuse_unknown_fields

# A server sees a passed deadline as a cancellation, timed by the caller's clock.
_CLOCK_SLACK_SECONDS = 0.05
_LONGEST_JOB_ID = 64
_LEVELS = {
    grpc.StatusCode.INTERNAL: logging.ERROR,
    grpc.StatusCode.UNKNOWN: logging.ERROR,
    grpc.StatusCode.UNAUTHENTICATED: logging.WARNING,
}

_log = logging.getLogger(__name__)


@dataclass
class _Call:
    job_id: str
    caller: str = ""
    request: Any = None
    context: Any = None  # The CallContext that the servicer is given.

    def note_job(self, message: Any) -> None:
        """Remember the job that a request or response of JobService names, for the log."""
        named = getattr(getattr(message, "job", message), "job_id", "")
        self.job_id = named[:_LONGEST_JOB_ID] or self.job_id


class Handler:
    """Serves one method of a servicer."""

    def __init__(
        self,
        method: MethodDescriptor,
        servicer: object,
        limit: ConcurrencyLimit,
        tokens: Tokens | None,
    ) -> None:
        self._method, self._limit, self._tokens = method, limit, tokens
        self._answer = getattr(servicer, method.name)
        self._request_type = message_factory.GetMessageClass(method.input_type)
        self._labels = call_labels(method)
        self._path = "/{1}/{2}".format(*self._labels)

    def for_grpc(self) -> "grpc.RpcMethodHandler[bytes, bytes]":
        # Every request is taken as a stream, so that it is not even received into memory until its
        # call has been admitted.
        if self._method.server_streaming:
            return grpc.stream_stream_rpc_method_handler(self._stream)
        return grpc.stream_unary_rpc_method_handler(self._unary)

    def _unary(self, requests: Iterator[bytes], context: grpc.ServicerContext) -> bytes:
        with self._serving(requests, context) as call:
            response: Message = self._answer(call.request, call.context)
            call.note_job(response)
            return response.SerializeToString()

    def _stream(self, requests: Iterator[bytes], context: grpc.ServicerContext) -> Iterator[bytes]:
        with self._serving(requests, context) as call:
            asked = call.request
            if self._method.client_streaming:
                asked = chain([asked], map(self._parse, requests))
            for response in self._answer(asked, call.context):
                # The work behind this response may have been cut short.
                if self._limit.cancelling():
                    raise stopping()
                yield response.SerializeToString()

    def _receive(self, requests: Iterator[bytes]) -> Message:
        try:
            request = next(requests)
        except (StopIteration, grpc.RpcError):
            raise StatusError(grpc.StatusCode.CANCELLED, "No request arrived.") from None
        message = self._parse(request)
        refuse_unknown_fields(message, service_name(self._path))
        return message

    def _parse(self, request: bytes) -> Message:
        try:
            return self._request_type.FromString(request)
        except DecodeError as error:
            description = f"The request is not a {self._method.input_type.full_name} message."
            raise InvalidRequestError([Problem("", description)]) from error

    @contextmanager
    def _serving(self, requests: Iterator[bytes], context: Any) -> Iterator[_Call]:
        with self._recording(context) as call:
            try:
                call.caller = identify(context, self._tokens)
                call.context = CallContext(context, call.caller, self._limit.cancelling)
                with self._limit.admit():
                    if call.job_id:  # At this point only the metadata can have named a job.
                        context.send_initial_metadata([ADMISSION_ACK])
                    call.request = self._receive(requests)
                    call.note_job(call.request)
                    with logs.job(call.job_id):
                        yield call
                # Work that the deadline cut short must not be returned as an answer, even if the
                # caller's clock has a moment left.
                check_running(deadline_of(call.context))
            except Exception as error:
                with logs.job(call.job_id):
                    status = translate(error, self._path)
                if status.code() == grpc.StatusCode.CANCELLED and self._limit.cancelling():
                    status = stopping()
                context.set_trailing_metadata(status.trailing_metadata())
                context.abort(status.code(), status.details())

    @contextmanager
    def _recording(self, context: Any) -> Iterator[_Call]:
        began = time.monotonic()
        job_id = dict(context.invocation_metadata()).get(logs.JOB_METADATA_KEY, "")
        call = _Call(job_id[:_LONGEST_JOB_ID])
        metrics.record("grpc_server_started", 1, *self._labels)
        try:
            yield call
        finally:
            code, seconds = _ending(context), time.monotonic() - began
            metrics.record("grpc_server_handled", 1, *self._labels, code_label(code))
            metrics.record("grpc_server_handling_seconds", seconds, *self._labels)
            facts = {"rpc": self._path, "code": code.name, "seconds": round(seconds, 4)}
            facts |= {"caller": call.caller, "job_id": call.job_id}
            why = (context.details() or b"").decode(errors="replace")
            message = f"call ended: {why}" if why else "call ended"
            _log.log(_LEVELS.get(code, logging.INFO), "%s", message, extra=facts)


def _ending(context: Any) -> grpc.StatusCode:
    """Return the status code with which a call ended."""
    code: grpc.StatusCode | None = context.code()
    if code is not None and code != grpc.StatusCode.CANCELLED:
        return code
    if code is None and context.is_active():
        return grpc.StatusCode.OK
    late = context.time_remaining() < _CLOCK_SLACK_SECONDS
    return grpc.StatusCode.DEADLINE_EXCEEDED if late else grpc.StatusCode.CANCELLED
