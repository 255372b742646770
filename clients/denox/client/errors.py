"""What a call can raise, and how a gRPC status becomes that."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, cast

import grpc

_MOST_PROBLEMS = 20  # at which the services stop looking


class Problem(NamedTuple):
    """One fault in a request."""

    field: str  # a path such as "fleet.plants[2].slots[0].volume_m3"; empty if none is known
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
    """The server, or a service behind it, cannot be reached. The call is safe to repeat."""


def translate(error: grpc.RpcError, server: str | None) -> DenoxError:
    code, details = error.code(), error.details() or "no details"
    who = f"the optimizer at {server}" if server else "the optimizer"
    if code == grpc.StatusCode.INVALID_ARGUMENT:
        return InvalidInputError(_problems(error) or [Problem("", details)])
    if code == grpc.StatusCode.UNAVAILABLE:
        return UnavailableError(f"{who} is not available: {details}")
    if code == grpc.StatusCode.DEADLINE_EXCEEDED:
        return DenoxError(f"{who} did not answer within the timeout: {details}")
    return DenoxError(f"{who} answered {code.name}: {details}")


def _problems(error: grpc.RpcError) -> list[Problem]:
    # Slow to import, and needed only here.
    from google.rpc import error_details_pb2
    from grpc_status import rpc_status

    try:
        status = rpc_status.from_call(cast(grpc.Call, error))
    except ValueError:  # a proxy rewrote the status, and its details no longer match
        return []
    problems = []
    for detail in status.details if status else ():
        bad_request = error_details_pb2.BadRequest()
        info = error_details_pb2.ErrorInfo()
        if detail.Unpack(bad_request):
            problems += [Problem(v.field, v.description) for v in bad_request.field_violations]
        elif detail.Unpack(info):
            problems += _unlisted(info.metadata)
    return problems


def _unlisted(counts: Mapping[str, str]) -> list[Problem]:
    lines = []
    if counts.get("left_out", "0") != "0":
        lines.append(f"And {counts['left_out']} more.")
    if counts.get("problems") == str(_MOST_PROBLEMS):
        lines.append(f"Checking stopped at {_MOST_PROBLEMS} problems, so there may be others.")
    return [Problem("", line) for line in lines]
