"""How a servicer's exceptions become gRPC statuses, on either transport."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import Any

import grpc

from denox.api.problems import InvalidRequestError, Problem
from denox.rpc.deadline import Deadline
from denox.rpc.status_details import asked_delay

ERROR_DOMAIN = "denox"

# gRPC may drop a status whose trailers pass 8 KB. The message travels twice, once percent-encoded
# (up to 3 times its size), and the details in base64 (4/3): 3 * 600 + 4/3 * (600 + 3,600) < 8,000.
_MESSAGE_BYTES = 600
_VIOLATIONS_BYTES = 3400
_FIELD_BYTES = 200
_DESCRIPTION_BYTES = 500
_FRAMING_BYTES = 10

_DOWNSTREAM_FAULTS = {
    grpc.StatusCode.UNAVAILABLE: "cannot be reached",
    grpc.StatusCode.DEADLINE_EXCEEDED: "did not answer in time",
    grpc.StatusCode.CANCELLED: "was told to stop",
    grpc.StatusCode.RESOURCE_EXHAUSTED: "has no room for the call",
}

_log = logging.getLogger(__name__)


class StatusError(grpc.RpcError, grpc.Call):
    """A call that ended badly. A servicer may raise one to answer with that very status."""

    def __init__(
        self,
        code: grpc.StatusCode,
        message: str,
        trailers: Sequence[tuple[str, str | bytes]] = (),
    ) -> None:
        super().__init__(code, message, tuple(trailers))
        self._code, self._message, self._trailers = code, message, tuple(trailers)

    def __str__(self) -> str:
        return f"{self._code.name}: {self._message}"

    def code(self) -> grpc.StatusCode:
        return self._code

    def details(self) -> str:
        return self._message

    def trailing_metadata(self) -> Any:
        return self._trailers

    def initial_metadata(self) -> Any:
        return ()

    def is_active(self) -> bool:
        return False

    def time_remaining(self) -> float:
        return 0.0

    def cancel(self) -> bool:
        return False

    def add_callback(self, callback: Callable[[], None]) -> bool:
        return False


class DownstreamError(StatusError):
    """A failed call from one service to another."""

    service = "service"
    dropped = False  # The replica died while at work on the call.


def check_running(deadline: Deadline) -> None:
    """Raise what gRPC would for a call with this deadline."""
    if time.monotonic() >= deadline.at:
        raise StatusError(grpc.StatusCode.DEADLINE_EXCEEDED, "Deadline Exceeded")
    if deadline.cancelled():
        raise StatusError(grpc.StatusCode.CANCELLED, "The call was cancelled.")


def busy(message: str, retry_seconds: float) -> StatusError:
    """RESOURCE_EXHAUSTED, with the delay after which the call is worth repeating."""
    code = grpc.StatusCode.RESOURCE_EXHAUSTED
    return _with_details(code, message, "BUSY", {}, retry_seconds=retry_seconds)


def stopping() -> StatusError:
    return _with_details(grpc.StatusCode.UNAVAILABLE, "The server is stopping.", "STOPPING", {})


def unauthenticated(message: str) -> StatusError:
    return _with_details(grpc.StatusCode.UNAUTHENTICATED, message, "UNAUTHENTICATED", {})


def translate(error: Exception, method: str) -> StatusError:
    """The status that the caller of `method` gets when its servicer raises `error`."""
    if isinstance(error, InvalidRequestError):
        return _invalid_argument(error.problems)
    if isinstance(error, StatusError) and not isinstance(error, DownstreamError):
        return error
    if isinstance(error, grpc.RpcError) and error.code() in _DOWNSTREAM_FAULTS:
        service = error.service if isinstance(error, DownstreamError) else "service called"
        message = f"The {service} {_DOWNSTREAM_FAULTS[error.code()]}: {error.details()}"
        facts = {"service": service}
        delay = asked_delay(error) if isinstance(error, StatusError) else None
        return _with_details(error.code(), message, "DOWNSTREAM_FAILED", facts, retry_seconds=delay)
    if isinstance(error, DownstreamError) and error.code() == grpc.StatusCode.UNAUTHENTICATED:
        # Passed on as it is, it would blame the caller's own token.
        message = f"The {error.service} refuses the optimizer: check its --replica-token-file."
        code = grpc.StatusCode.UNAVAILABLE
        return _with_details(code, message, "DOWNSTREAM_FAILED", {"service": error.service})
    _log.error("%s failed", method, exc_info=error)
    message = f"{method} met a fault in denox ({type(error).__name__}). The log has the cause."
    return _with_details(grpc.StatusCode.INTERNAL, message, "INTERNAL", {})


def _invalid_argument(problems: Sequence[Problem]) -> StatusError:
    shown: list[Problem] = []
    room = _VIOLATIONS_BYTES
    for field, description in problems:
        problem = Problem(_clip(field, _FIELD_BYTES), _clip(description, _DESCRIPTION_BYTES))
        room -= len("".join(problem).encode()) + _FRAMING_BYTES
        if room < 0:
            break
        shown.append(problem)
    left_out = len(problems) - len(shown)
    tail = f" (and {len(problems) - 1} more" if len(problems) > 1 else ""
    if tail:
        tail += f", of which {left_out} are left out of the details)" if left_out else ")"
    first = ": ".join(filter(None, shown[0])) if shown else "The request is not valid."
    message = _clip(first, _MESSAGE_BYTES - len(tail)) + tail
    counts = {"problems": str(len(problems)), "left_out": str(left_out)}
    code = grpc.StatusCode.INVALID_ARGUMENT
    return _with_details(code, message, "INVALID_REQUEST", counts, shown)


def _with_details(
    code: grpc.StatusCode,
    message: str,
    reason: str,
    facts: dict[str, str],
    problems: Sequence[Problem] = (),
    retry_seconds: float | None = None,
) -> StatusError:
    # Imported here, so that a call that succeeds never pays for them.
    from google.rpc import error_details_pb2, status_pb2
    from grpc_status import rpc_status

    status = status_pb2.Status(code=code.value[0], message=_clip(message, _MESSAGE_BYTES))
    if problems:
        bad_request = error_details_pb2.BadRequest()
        for field, description in problems:
            bad_request.field_violations.add(field=field, description=description)
        status.details.add().Pack(bad_request)
    if retry_seconds is not None:
        retry = error_details_pb2.RetryInfo()
        retry.retry_delay.FromMilliseconds(round(1000 * retry_seconds))
        status.details.add().Pack(retry)
    info = error_details_pb2.ErrorInfo(reason=reason, domain=ERROR_DOMAIN, metadata=facts)
    status.details.add().Pack(info)
    return StatusError(code, status.message, rpc_status.to_status(status).trailing_metadata)


def _clip(text: str, most_bytes: int) -> str:
    encoded = text.encode(errors="replace")
    if len(encoded) <= most_bytes:
        return encoded.decode()
    return encoded[: most_bytes - 3].decode(errors="ignore") + "..."
