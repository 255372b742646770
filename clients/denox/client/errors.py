"""The errors that a call can raise, and their translation from gRPC statuses."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import grpc

from denox.rpc.status_details import UPGRADE_NEEDED, asked_delay, details_of

if TYPE_CHECKING:
    from denox.v1.jobs_pb2 import Job

_MOST_PROBLEMS = 20  # The services stop checking at this many.


class Problem(NamedTuple):
    """One fault in a request."""

    field: str  # A path such as "fleet.plants[2].slots[0].volume_m3", or empty if none is known.
    description: str

    def __str__(self) -> str:
        return f"{self.field}: {self.description}" if self.field else self.description


class DenoxError(Exception):
    """A call failed. A fleet that has no plan is not a failure: see the response's status."""


class InvalidInputError(DenoxError):
    """The fleet or an option was refused. Sending it again will not help."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(problems)
        self.problems = tuple(problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class UnavailableError(DenoxError):
    """The server, or a service behind it, is full or out of reach. It is safe to call again."""


class NotAuthenticatedError(DenoxError):
    """The token is missing or wrong, or a certificate was not accepted."""


class JobNotFoundError(DenoxError):
    """The caller has no such job: the id is unknown, expired, deleted or another caller's."""


class RequestIdConflictError(DenoxError):
    """The request_id belongs to a job that was submitted with another request."""


class JobNotEndedError(DenoxError):
    """The job is still under way, so it cannot be deleted."""


class TimedOutError(DenoxError):
    """The caller's timeout passed. A job goes on regardless."""


class JobFailedError(DenoxError):
    """A job ended with no result. `job.reason` says why."""

    def __init__(self, job: "Job") -> None:
        super().__init__(job)
        self.job = job

    def __str__(self) -> str:
        return f"job {self.job.job_id} failed: {self.job.reason}"


_KINDS: dict[grpc.StatusCode, tuple[type[DenoxError], str]] = {
    grpc.StatusCode.UNAVAILABLE: (UnavailableError, "is not available"),
    grpc.StatusCode.CANCELLED: (UnavailableError, "was stopped"),
    grpc.StatusCode.DEADLINE_EXCEEDED: (TimedOutError, "did not answer within the timeout"),
    grpc.StatusCode.UNAUTHENTICATED: (NotAuthenticatedError, "does not know the caller"),
    grpc.StatusCode.NOT_FOUND: (JobNotFoundError, "found no such job"),
    grpc.StatusCode.ALREADY_EXISTS: (RequestIdConflictError, "refused the request id"),
    grpc.StatusCode.FAILED_PRECONDITION: (JobNotEndedError, "refused"),
}
# gRPC gives a refused TLS handshake the same code as a server that is down. Only the message
# differs.
_TLS_REFUSALS = "CERTIFICATE_|UNKNOWN_CA|WRONG_VERSION_NUMBER|[Vv]erification|in peer certificate"


def invalid_argument(field: str, description: str) -> InvalidInputError:
    return InvalidInputError([Problem(field, description)])


def translate(error: grpc.RpcError, server: str | None) -> DenoxError:
    code, details = error.code(), error.details() or "no details"
    who = f"the optimizer at {server}" if server else "the optimizer"
    if code == grpc.StatusCode.INVALID_ARGUMENT:
        return InvalidInputError(_problems(error) or [Problem("", details)])
    if code == grpc.StatusCode.UNAVAILABLE and _is_tls_refusal(details):
        return NotAuthenticatedError(f"TLS with {who} failed: {details}")
    if code == grpc.StatusCode.RESOURCE_EXHAUSTED and asked_delay(error) is not None:
        return UnavailableError(f"{who} is full: {details}")
    if any(info.reason == UPGRADE_NEEDED for info in details_of(error, "ErrorInfo")):
        return DenoxError(f"{who} refused: {details}")
    kind, words = _KINDS.get(code, (DenoxError, f"answered {code.name}"))
    return kind(f"{who} {words}: {details}")


def _is_tls_refusal(details: str) -> bool:
    return details.startswith("failed to connect") and bool(re.search(_TLS_REFUSALS, details))


def _problems(error: grpc.RpcError) -> list[Problem]:
    """Return the problems that the server lists, and then a note on any that it left out."""
    problems = []
    for bad_request in details_of(error, "BadRequest"):
        problems += [Problem(v.field, v.description) for v in bad_request.field_violations]
    for info in details_of(error, "ErrorInfo"):
        if (left_out := info.metadata.get("left_out", "0")) != "0":
            problems.append(Problem("", f"And {left_out} more."))
        if info.metadata.get("problems") == str(_MOST_PROBLEMS):
            note = f"Checking stopped at {_MOST_PROBLEMS} problems, so there may be others."
            problems.append(Problem("", note))
    return problems
