"""A server's metrics, in Prometheus's form. Only a server with --metrics imports this."""

import grpc
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector

from denox.v1 import solve_pb2

_SECONDS = (0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600)
_GAPS = (0, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1)
_CALL_LABELS = ("grpc_type", "grpc_service", "grpc_method")
_CODE_NAMES = {"OK": "OK", "CANCELLED": "Canceled"}


class Recorder:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        counter, histogram = self._counter, self._histogram
        self._started = counter("grpc_server_started", "Calls begun.", *_CALL_LABELS)
        self._handled = counter("grpc_server_handled", "Calls ended.", *_CALL_LABELS, "grpc_code")
        self._handling = histogram(
            "grpc_server_handling_seconds", "Time to answer a call.", _SECONDS, *_CALL_LABELS
        )
        self.schedules_scored = counter("denox_schedules_scored", "Schedules simulated.")
        self.searches = counter("denox_searches", "Searches of one plant.")
        self._solves = counter("denox_solves", "Solves answered.", "method", "status")
        self._seconds = histogram("denox_solve_seconds", "Time to solve.", _SECONDS, "method")
        self._gap = histogram("denox_solve_gap", "Gap at the end of a solve.", _GAPS, "method")
        self._rounds = counter("denox_solve_rounds", "Turns of a method's loop.", "method")
        self._cuts = counter("denox_solve_cuts", "Cuts added.", "method")
        self._waits = counter(
            "denox_solve_wait_seconds", "Time that solves spent in each part.", "method", "part"
        )

    def call_started(self, labels: tuple[str, str, str]) -> None:
        self._started.labels(*labels).inc()

    def call_ended(
        self, labels: tuple[str, str, str], code: grpc.StatusCode, seconds: float
    ) -> None:
        # Shared dashboards expect the codes as Go spells them: InvalidArgument.
        name = _CODE_NAMES.get(code.name, code.name.title().replace("_", ""))
        self._handled.labels(*labels, name).inc()
        self._handling.labels(*labels).observe(seconds)

    def record_solve(
        self, method: str, status: str, statistics: solve_pb2.Statistics, gap: float | None
    ) -> None:
        self._solves.labels(method, status).inc()
        self._seconds.labels(method).observe(statistics.seconds)
        self._rounds.labels(method).inc(statistics.rounds)
        self._cuts.labels(method).inc(statistics.cuts)
        self._waits.labels(method, "simulator").inc(statistics.simulator_seconds)
        self._waits.labels(method, "generator").inc(statistics.generator_seconds)
        self._waits.labels(method, "solver").inc(statistics.solver_seconds)
        if gap is not None:
            self._gap.labels(method).observe(gap)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(name, meaning, labels, registry=self.registry)

    def _histogram(
        self, name: str, meaning: str, buckets: tuple[float, ...], *labels: str
    ) -> Histogram:
        return Histogram(name, meaning, labels, registry=self.registry, buckets=buckets)
