"""The client of the optimizer service."""

from collections.abc import Callable
from typing import Self, TypeVar

import grpc

from denox.client.channel import open_channel
from denox.client.errors import DenoxError, InvalidInputError, Problem, translate
from denox.v1 import fleet_pb2, optimizer_pb2, optimizer_pb2_grpc, solve_pb2

_Response = TypeVar("_Response")


class Client:
    """Scores and plans fleets, at the optimizer on `server` ("HOST:PORT") or in this process.

    Close it when done, best with a `with` block. Calls raise DenoxError or one of its kinds.
    """

    def __init__(self, server: str | None = None) -> None:
        if server is not None and not server.strip():
            raise InvalidInputError([Problem("server", "It is blank. Give HOST:PORT, or None.")])
        self._server = server
        self._closed = False
        self._channel = open_channel(server)
        self._stub = optimizer_pb2_grpc.OptimizerServiceStub(self._channel)

    def evaluate(
        self, fleet: fleet_pb2.Fleet, *, trace: bool = False, timeout: float | None = None
    ) -> optimizer_pb2.EvaluateResponse:
        """Score the plan that the fleet holds. Limits that it breaks are in `plan.violations`."""
        request = optimizer_pb2.EvaluateRequest(fleet=fleet, trace=trace)
        return self._call(self._stub.Evaluate, request, timeout)

    def solve(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        method: str | None = None,
        gap: float | None = None,
        time_limit_seconds: float | None = None,
        trace: bool = False,
        timeout: float | None = None,
    ) -> solve_pb2.SolveResponse:
        """Find the best plan, to within the share `gap` of a proven bound.

        At `time_limit_seconds` the best plan so far is returned. At `timeout`, also in seconds,
        the call is abandoned with a DenoxError.
        """
        options = solve_pb2.SolveOptions(
            method=_method_value(method), gap=gap, time_limit_seconds=time_limit_seconds
        )
        request = solve_pb2.SolveRequest(fleet=fleet, options=options, trace=trace)
        return self._call(self._stub.Solve, request, timeout)

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _call(
        self, method: Callable[..., _Response], request: object, timeout: float | None
    ) -> _Response:
        if self._closed:
            raise DenoxError("this client is closed")
        try:
            return method(request, timeout=timeout)
        except grpc.RpcError as error:
            raise translate(error, self._server) from error


def _method_value(method: str | None) -> str | None:
    if method is None:
        return None
    values = {
        value.removeprefix("METHOD_").lower().replace("_", "-"): value
        for value, number in solve_pb2.Method.items()
        if number
    }
    if method not in values:
        description = f"{method!r} is not one of {', '.join(values)}."
        raise InvalidInputError([Problem("options.method", description)])
    return values[method]
