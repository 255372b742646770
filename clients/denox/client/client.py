"""The client of the optimizer service."""

import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeVar, Unpack

import grpc

from denox.client.connection import Connection
from denox.client.credentials import File, tls_credentials
from denox.client.following import OnProgress, responses
from denox.client.options import Options, enum_value, filled, pareto_request, solve_options
from denox.client.retries import CallOptions, RetryingCall
from denox.rpc.retry import Result
from denox.v1 import fleet_pb2, flow_pb2, optimizer_pb2, solve_pb2
from denox.v1.advance_pb2 import AdvanceRequest, AdvanceResponse
from denox.v1.explanation_pb2 import ExplainRequest, ExplainResponse
from denox.v1.fit_pb2 import FitRequest, FitResponse
from denox.v1.risk_pb2 import RiskRequest, RiskResponse
from denox.v1.trade_offs_pb2 import CompareRequest, CompareResponse, ParetoPoint, ParetoResponse

if TYPE_CHECKING:
    from denox.client.jobs import JobClient

# Someone is waiting for a plain call, and a mistyped address should not cost them a minute.
_PLAIN_OUTAGE_SECONDS = 2.0
_WithPlan = TypeVar("_WithPlan", optimizer_pb2.EvaluateResponse, solve_pb2.SolveResponse)


class Client:
    """Scores and plans fleets, at the optimizer on `server` ("HOST:PORT") or in this process.

    `server` may list optimizers that share a store, with commas between. `tls_ca` is a PEM file of
    the authorities to trust; `tls` alone trusts the public ones. `tls_cert` and `tls_key` are this
    client's own. A call that meets a full or absent server is repeated for up to `retry_seconds`.

    The calls that solve give `on_progress` the best value, bound and gap as they change. Setting
    `stop`, from any thread, ends them with the best found so far.

    Threads may share a client. Close it when done, best with a `with` block. Calls raise
    DenoxError or a subclass of it.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        tls: bool = False,
        tls_ca: File | None = None,
        tls_cert: File | None = None,
        tls_key: File | None = None,
        token: str | None = None,
        retry_seconds: float = 60.0,
    ) -> None:
        secure = tls or any(file is not None for file in (tls_ca, tls_cert, tls_key))
        credentials = tls_credentials(tls_ca, tls_cert, tls_key) if secure else None
        self._connection = Connection(server, credentials, token, retry_seconds)

    @property
    def jobs(self) -> "JobClient":
        """The client for jobs, which outlive the call that submits them. It needs a server."""
        from denox.client.jobs import JobClient  # A plain solve does not need its messages.

        return JobClient(self._connection)

    def evaluate(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        trace: bool = False,
        events: bool = False,
        timeout: float | None = None,
    ) -> optimizer_pb2.EvaluateResponse:
        """Score the plan that the fleet holds. Limits that it breaks are in `plan.violations`."""
        request = optimizer_pb2.EvaluateRequest(fleet=fleet, trace=trace, events=events)
        response = self._call(request, optimizer_pb2.EvaluateResponse, timeout)
        return _warn_if_no_events(response) if events else response

    def solve(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        trace: bool = False,
        events: bool = False,
        on_progress: OnProgress | None = None,
        stop: threading.Event | None = None,
        timeout: float | None = None,
        **options: Unpack[Options],
    ) -> solve_pb2.SolveResponse:
        """Find the best plan, to within the share `gap` of a proven bound.

        At `time_limit_seconds` the best plan so far is returned. At `timeout`, also in seconds,
        the call is abandoned with a TimedOutError.
        """
        request = solve_pb2.SolveRequest(
            fleet=fleet, options=solve_options(options), trace=trace, events=events
        )
        response = self._call(request, solve_pb2.SolveResponse, timeout, on_progress, stop)
        return _warn_if_no_events(response) if events else response

    def pareto(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        low_usd: float | None = None,
        high_usd: float | None = None,
        points: int | None = None,
        on_point: Callable[[ParetoPoint], object] | None = None,
        on_progress: OnProgress | None = None,
        stop: threading.Event | None = None,
        timeout: float | None = None,
        **options: Unpack[Options],
    ) -> ParetoResponse:
        """Find the most NOx removed at each of evenly spaced budgets.

        `on_point` is given each point as it finishes, and again if it is improved on. The result
        has the last of each, by rising budget.
        """
        request = pareto_request(fleet, low_usd, high_usd, points, options)
        gather = partial(_frontier, on_point=on_point)
        return self._call(request, ParetoResponse, timeout, on_progress, stop, gather)

    def compare(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        on_progress: OnProgress | None = None,
        stop: threading.Event | None = None,
        timeout: float | None = None,
        **options: Unpack[Options],
    ) -> CompareResponse:
        """Find the most removal, the least cost, and the most removal at the current cost."""
        request = CompareRequest(fleet=fleet, options=solve_options(options))
        return self._call(request, CompareResponse, timeout, on_progress, stop)

    def explain(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        on_progress: OnProgress | None = None,
        stop: threading.Event | None = None,
        timeout: float | None = None,
        **options: Unpack[Options],
    ) -> ExplainResponse:
        """Find the best plan, what its work is worth, its binding limits and its marginal cost."""
        request = ExplainRequest(fleet=fleet, options=solve_options(options))
        return self._call(request, ExplainResponse, timeout, on_progress, stop)

    def risk(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        samples: int | None = None,
        seed: int = 0,
        timeout: float | None = None,
    ) -> RiskResponse:
        """Estimate how often the fleet's plan breaks its limits, and how far its cost spreads."""
        request = filled(RiskRequest(fleet=fleet), {"samples": samples, "seed": seed})
        return self._call(request, RiskResponse, timeout)

    def fit(self, fleet: fleet_pb2.Fleet, *, timeout: float | None = None) -> FitResponse:
        """Fit the fleet's parameters to its samples and readings. The new fleet is `.fleet`."""
        request = FitRequest(fleet=fleet)
        return self._call(request, FitResponse, timeout)

    def advance(
        self,
        fleet: fleet_pb2.Fleet,
        to_date: date | str,
        *,
        horizon_end: date | str | None = None,
        operating_hours: Mapping[str, float] | None = None,
        timeout: float | None = None,
    ) -> AdvanceResponse:
        """Roll the fleet forward, with its plan so far done. The new fleet is `.fleet`.

        `operating_hours` says, by their names, how long plants really ran up to `to_date`.
        """
        end = str(horizon_end or "")
        request = AdvanceRequest(fleet=fleet, to_date=str(to_date), horizon_end=end)
        for plant, hours in (operating_hours or {}).items():
            request.actual_hours.add(plant=plant, operating_hours=hours)
        return self._call(request, AdvanceResponse, timeout)

    def export(
        self,
        fleet: fleet_pb2.Fleet,
        *,
        format: str = "lp",
        average_rp: bool = False,
        timeout: float | None = None,
    ) -> str:
        """Return the flow model for another solver, as the text of an "lp" or "mps" file."""
        request = flow_pb2.ExportRequest(fleet=fleet, average_rp=average_rp)
        filled(request, {"format": enum_value(flow_pb2.ModelFormat, "format", format)})
        return self._call(request, flow_pb2.ExportResponse, timeout).model

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _call(
        self,
        request: Any,
        _: type[Result],
        timeout: float | None,
        on_progress: OnProgress | None = None,
        stop: threading.Event | None = None,
        gather: Callable[[Iterable[Result]], Result] = lambda parts: list(parts).pop(),
    ) -> Result:
        """Call the RPC that takes this request, and `gather` its responses into one.

        The type of the response is given only for type checkers.
        """

        def send(channel: grpc.Channel, call: CallOptions) -> Result:
            with closing(responses(channel, call, request, on_progress, stop)) as parts:
                return gather(parts)

        outage = _PLAIN_OUTAGE_SECONDS
        return RetryingCall(self._connection, timeout, outage_seconds=outage, stop=stop).run(send)


def _warn_if_no_events(response: _WithPlan) -> _WithPlan:
    """The first release ignores a request for events. It shows, as every outage is an event."""
    if any(part.outages and not part.events for part in response.plan.plants):
        response.plan.warnings.append("No events are listed, because a server needs upgrading.")
    return response


def _frontier(parts: Iterable[Any], on_point: Callable[[ParetoPoint], object] | None) -> Any:
    """Merge a frontier's responses into one, which has the latest version of each point."""
    whole, latest = ParetoResponse(), {}
    for part in parts:
        whole.MergeFrom(part)
        whole.ClearField("points")
        for point in part.points:
            latest[point.index] = point
            if on_point:
                on_point(point)
    whole.points.extend(latest[index] for index in sorted(latest))
    return whole
