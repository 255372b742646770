"""The client of the optimizer service."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self, Unpack

import grpc

from denox.client.channel import open_channel
from denox.client.errors import DenoxError, InvalidInputError, Problem, translate
from denox.client.options import Options, enum_value, filled, solve_options
from denox.v1 import fleet_pb2, flow_pb2, optimizer_pb2, optimizer_pb2_grpc, solve_pb2
from denox.v1.trade_offs_pb2 import (
    CompareRequest,
    CompareResponse,
    ParetoPoint,
    ParetoRequest,
    ParetoResponse,
)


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
        with self._calling():
            return self._stub.Evaluate(request, timeout=timeout)

    def solve(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        trace: bool = False,
        timeout: float | None = None,
        **options: Unpack[Options],
    ) -> solve_pb2.SolveResponse:
        """Find the best plan, to within the share `gap` of a proven bound.

        At `time_limit_seconds` the best plan so far is returned. At `timeout`, also in seconds,
        the call is abandoned with a DenoxError.
        """
        request = solve_pb2.SolveRequest(fleet=fleet, options=solve_options(options), trace=trace)
        with self._calling():
            return self._stub.Solve(request, timeout=timeout)

    def pareto(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        low_usd: float | None = None,
        high_usd: float | None = None,
        points: int | None = None,
        on_point: Callable[[ParetoPoint], object] | None = None,
        timeout: float | None = None,
        **options: Unpack[Options],
    ) -> ParetoResponse:
        """Find the most NOx removed at each of evenly spaced budgets.

        `on_point` is given each point as it finishes, and again if it is improved on. The result
        has the last of each, by rising budget.
        """
        request = ParetoRequest(fleet=fleet, options=solve_options(options))
        filled(request, {"low_usd": low_usd, "high_usd": high_usd, "points": points})
        whole, latest = ParetoResponse(), {}
        with self._calling():
            parts = self._stub.Pareto(request, timeout=timeout)
            try:
                for part in parts:
                    whole.MergeFrom(part)
                    whole.ClearField("points")
                    for point in part.points:
                        latest[point.index] = point
                        if on_point:
                            on_point(point)
            finally:
                parts.cancel()
        whole.points.extend(latest[index] for index in sorted(latest))
        return whole

    def compare(
        self, fleet: fleet_pb2.Fleet, *, timeout: float | None = None, **options: Unpack[Options]
    ) -> CompareResponse:
        """Find the most removal, the least cost, and the most removal at the current cost."""
        request = CompareRequest(fleet=fleet, options=solve_options(options))
        with self._calling():
            return self._stub.Compare(request, timeout=timeout)

    def export(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        format: str = "lp",
        average_rp: bool = False,
        timeout: float | None = None,
    ) -> str:
        """The flow model for another solver, as the text of an "lp" or "mps" file."""
        request = flow_pb2.ExportRequest(fleet=fleet, average_rp=average_rp)
        filled(request, {"format": enum_value(flow_pb2.ModelFormat, "format", format)})
        with self._calling():
            return self._stub.Export(request, timeout=timeout).model

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextmanager
    def _calling(self) -> Iterator[None]:
        if self._closed:
            raise DenoxError("this client is closed")
        try:
            yield
        except grpc.RpcError as error:
            raise translate(error, self._server) from error
