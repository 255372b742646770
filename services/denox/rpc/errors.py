"""Turns a servicer's exceptions into gRPC statuses, in the same way on both transports."""

import logging
import time
from collections.abc import Sequence
from typing import Any

import grpc
from grpc import StatusCode

from denox.api.problems import InvalidRequestError, Problem
from denox.rpc.deadline import Deadline
from denox.rpc.status_details import UPGRADE_NEEDED, asked_delay

ERROR_DOMAIN = "denox"

# gRPC may drop a status whose trailers pass 8 KB. The message travels twice, once percent-encoded
# (up to 3 times its size), and the details in base64 (4/3): 3 * 600 + 4/3 * (600 + 3,600) < 8,000.
_MESSAGE_BYTES = 600
_VIOLATIONS_BYTES = 3400
_FIELD_BYTES = 200
_DESCRIPTION_BYTES = 500
_FRAMING_BYTES = 10

_DOWNSTREAM_FAULTS = {
    StatusCode.UNAVAILABLE: "cannot be reached",
    StatusCode.DEADLINE_EXCEEDED: "did not answer in time",
    StatusCode.CANCELLED: "was told to stop",
    StatusCode.RESOURCE_EXHAUSTED: "has no room for the call",
}

_log = logging.getLogger(__name__)


class StatusError(grpc.RpcError):
    """The status of a failed call. A servicer may raise one to answer with exactly that status."""

    def __init__(self, code: StatusCode, message: str, trailers: Sequence[Any] = ()) -> None:
        super().__init__(code, message, tuple(trailers))
        self._code, self._message, self._trailers = code, message, tuple(trailers)

    def __str__(self) -> str:
        return f"{self._code.name}: {self._message}"

    def code(self) -> StatusCode:
        return self._code

    def details(self) -> str:
        return self._message

    def trailing_metadata(self) -> Any:
        return self._trailers

    def initial_metadata(self) -> Any:
        return ()


class DownstreamError(StatusError):
    """A failed call from one service to another."""

    service = "service"
    dropped = False  # Whether the replica died while it was working on the call.


def service_name(path: str) -> str:
    """Return what messages call a method's service: "simulator" for /x.SimulatorService/Score."""
    name = path.split("/")[1].rpartition(".")[2].removesuffix("Service").lower()
    return "optimizer" if name == "job" else name


def check_running(deadline: Deadline) -> None:
    """If the deadline has passed or was cancelled, raise the status that gRPC would give."""
    if time.monotonic() >= deadline.at:
        raise StatusError(StatusCode.DEADLINE_EXCEEDED, "Deadline Exceeded")
    if deadline.cancelled():
        raise StatusError(StatusCode.CANCELLED, "The call was cancelled.")


def busy(message: str, retry_seconds: float) -> StatusError:
    """Return RESOURCE_EXHAUSTED, with the delay after which the call is worth repeating."""
    return _with_details(StatusCode.RESOURCE_EXHAUSTED, message, "BUSY", delay=retry_seconds)


def stopping() -> StatusError:
    return _with_details(StatusCode.UNAVAILABLE, "The server is stopping.", "STOPPING")


def unauthenticated(message: str) -> StatusError:
    return _with_details(StatusCode.UNAUTHENTICATED, message, "UNAUTHENTICATED")


def upgrade_needed(service: str, field: str) -> StatusError:
    message = f"The {service} needs upgrading: it does not know {field}, and will not ignore it."
    return _with_details(StatusCode.FAILED_PRECONDITION, message, UPGRADE_NEEDED, service=service)


def translate(error: Exception, method: str) -> StatusError:
    """Return the status that the caller of `method` gets when its servicer raises `error`."""
    if isinstance(error, InvalidRequestError):
        return _invalid_argument(error.problems)
    if isinstance(error, DownstreamError):
        if status := _downstream_failure(error):
            return status
    elif isinstance(error, StatusError):
        return error
    _log.error("%s failed", method, exc_info=error)
    message = f"{method} met a fault in denox ({type(error).__name__}). The log has the cause."
    return _with_details(StatusCode.INTERNAL, message, "INTERNAL")


def _downstream_failure(error: DownstreamError) -> StatusError | None:
    code, service = error.code(), error.service
    if code == StatusCode.FAILED_PRECONDITION:  # It already says which service needs upgrading.
        return StatusError(code, error.details(), error.trailing_metadata())
    # Passed on as they are, the next two codes would blame the caller's own token or request.
    if code == StatusCode.UNAUTHENTICATED:
        code = StatusCode.UNAVAILABLE
        message = f"The {service} refuses the optimizer: check its --replica-token-file."
    elif code == StatusCode.INVALID_ARGUMENT:  # For example, it does not know an enum's new value.
        code = StatusCode.INTERNAL
        message = f"The {service} may need upgrading. It refuses this request: {error.details()}"
    elif code in _DOWNSTREAM_FAULTS:
        message = f"The {service} {_DOWNSTREAM_FAULTS[code]}: {error.details()}"
    else:
        return None
    delay = asked_delay(error)
    return _with_details(code, message, "DOWNSTREAM_FAILED", delay=delay, service=service)


def _invalid_argument(problems: Sequence[Problem]) -> StatusError:
    """List as many of the problems as fit in the trailers, and count the rest."""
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
    facts = {"problems": str(len(problems)), "left_out": str(left_out)}
    return _with_details(
        StatusCode.INVALID_ARGUMENT, message, "INVALID_REQUEST", shown, None, **facts
    )


def _with_details(
    code: StatusCode,
    message: str,
    reason: str,
    shown: Sequence[Problem] = (),
    delay: float | None = None,
    **facts: str,
) -> StatusError:
    # These are imported here, so that a call that succeeds does not load them.
    from google.rpc import error_details_pb2, status_pb2
    from grpc_status import rpc_status

    status = status_pb2.Status(code=code.value[0], message=_clip(message, _MESSAGE_BYTES))
    if shown:
        violations = [problem._asdict() for problem in shown]
        status.details.add().Pack(error_details_pb2.BadRequest(field_violations=violations))
    if delay is not None:
        retry = error_details_pb2.RetryInfo()
        retry.retry_delay.FromMilliseconds(round(1000 * delay))
        status.details.add().Pack(retry)
    info = error_details_pb2.ErrorInfo(reason=reason, domain=ERROR_DOMAIN, metadata=facts)
    status.details.add().Pack(info)
    return StatusError(code, status.message, rpc_status.to_status(status).trailing_metadata)


def _clip(text: str, most_bytes: int) -> str:
    encoded = text.encode(errors="replace")
    if len(encoded) <= most_bytes:
        return encoded.decode()
    return encoded[: most_bytes - 3].decode(errors="ignore") + "..."
