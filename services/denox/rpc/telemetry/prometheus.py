"""A server's metrics, in Prometheus's form. Only a server with --metrics imports this.

Series start at zero before anything happens: rate() cannot see the event that creates one.
"""

import threading
from collections.abc import Iterable, Mapping
from itertools import product

import grpc
from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
)

from denox.rpc.telemetry.metrics import call_type
from denox.rpc.telemetry.process_tree import ProcessTreeCollector
from denox.v1 import generator_pb2, jobs_pb2, optimizer_pb2, simulator_pb2, solve_pb2

_SECONDS = (0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600)
_GAPS = (0, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1)
_CALL_LABELS = ("grpc_type", "grpc_service", "grpc_method")
# Shared dashboards expect the codes as Go spells them: InvalidArgument.
_CODE_NAMES = {code: code.name.title().replace("_", "") for code in reversed(grpc.StatusCode)}
_CODE_NAMES |= {grpc.StatusCode.OK: "OK", grpc.StatusCode.CANCELLED: "Canceled"}
_PARTS = ("simulator", "generator", "solver")
_END_STATES = ("succeeded", "failed", "cancelled")


def _labels(enum_names: Iterable[str], prefix: str) -> list[str]:
    names = [name.removeprefix(prefix).lower() for name in enum_names]
    return [name for name in reversed(names) if name != "unspecified"]


_METHODS = _labels(solve_pb2.Method.keys(), "METHOD_")
_STATUSES = _labels(solve_pb2.Status.keys(), "STATUS_")
_STATES = _labels(jobs_pb2.JobState.keys(), "JOB_STATE_")


class _Series:
    def __init__(self, registry: CollectorRegistry) -> None:
        self.registry = registry

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(name, meaning, labels, registry=self.registry)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(name, meaning, labels, registry=self.registry)

    def _histogram(
        self, name: str, meaning: str, buckets: tuple[float, ...], *labels: str
    ) -> Histogram:
        return Histogram(name, meaning, labels, registry=self.registry, buckets=buckets)


class _OptimizerSeries(_Series):
    """Only an optimizer has these: a simulator must not say that its store is down."""

    def __init__(self, registry: CollectorRegistry) -> None:
        super().__init__(registry)
        counter, gauge, histogram = self._counter, self._gauge, self._histogram
        self.solves = counter("denox_solves", "Solves answered.", "method", "status")
        self.seconds = histogram("denox_solve_seconds", "Time to solve.", _SECONDS, "method")
        self.gap = histogram("denox_solve_gap", "Gap at the end of a solve.", _GAPS, "method")
        self.rounds = counter("denox_solve_rounds", "Turns of a method's loop.", "method")
        self.cuts = counter("denox_solve_cuts", "Cuts added.", "method")
        self.candidates = counter("denox_solve_candidates", "Candidates scored.", "method")
        self.waits = counter(
            "denox_solve_wait_seconds", "Time that solves spent in each part.", "method", "part"
        )
        self.jobs = gauge("denox_jobs", "Jobs in the store, whoever runs them.", "state")
        self.oldest = gauge("denox_oldest_queued_seconds", "Age of the store's oldest queued job.")
        self.queue_wait = histogram("denox_queue_wait_seconds", "Time to get a worker.", _SECONDS)
        self.ended = counter("denox_jobs_ended", "Jobs that this optimizer ended.", "state")
        self.crashes = counter("denox_worker_crashes", "Workers that died in a solve.")
        self.store_up = gauge("denox_store_up", "1 if the job store answers.")
        self.service_up = gauge("denox_service_up", "1 if any replica answers.", "service")
        for method, status in product(_METHODS, _STATUSES):
            self.solves.labels(method, status)
        for method, part in product(_METHODS, _PARTS):
            self.waits.labels(method, part)
        for by_method, method in product((self.seconds, self.gap), _METHODS):
            by_method.labels(method)
        for count, method in product((self.rounds, self.cuts, self.candidates), _METHODS):
            count.labels(method)
        for state in _END_STATES:
            self.ended.labels(state)


class Recorder(_Series):
    def __init__(self) -> None:
        super().__init__(CollectorRegistry())
        disable_created_metrics()  # type: ignore[no-untyped-call]
        ProcessCollector(registry=self.registry)
        self.registry.register(ProcessTreeCollector())
        counter, histogram = self._counter, self._histogram
        self._started = counter("grpc_server_started", "Calls begun.", *_CALL_LABELS)
        self._handled = counter("grpc_server_handled", "Calls ended.", *_CALL_LABELS, "grpc_code")
        self._handling = histogram(
            "grpc_server_handling_seconds", "Time to answer a call.", _SECONDS, *_CALL_LABELS
        )
        self._scored = counter("denox_schedules_scored", "Schedules simulated.")
        self._searches = counter("denox_searches", "Searches of one plant.")
        self._lock = threading.Lock()
        self._optimizer_series: _OptimizerSeries | None = None
        self._expect_calls()

    def call_started(self, labels: tuple[str, str, str]) -> None:
        self._started.labels(*labels).inc()

    def call_ended(
        self, labels: tuple[str, str, str], code: grpc.StatusCode, seconds: float
    ) -> None:
        self._handled.labels(*labels, _CODE_NAMES[code]).inc()
        self._handling.labels(*labels).observe(seconds)

    def count_scored(self, schedules: int) -> None:
        self._scored.inc(schedules)

    def count_searches(self, searches: int) -> None:
        self._searches.inc(searches)

    def record_solve(self, method: str, status: str, seconds: float, gap: float | None) -> None:
        self._optimizer.solves.labels(method, status).inc()
        self._optimizer.seconds.labels(method).observe(seconds)
        if gap is not None:
            self._optimizer.gap.labels(method).observe(gap)

    def record_work(
        self,
        method: str,
        rounds: int,
        cuts: int,
        candidates: int,
        seconds_by_part: Mapping[str, float],
    ) -> None:
        self._optimizer.rounds.labels(method).inc(rounds)
        self._optimizer.cuts.labels(method).inc(cuts)
        self._optimizer.candidates.labels(method).inc(candidates)
        for part, seconds in seconds_by_part.items():
            self._optimizer.waits.labels(method, part).inc(max(0.0, seconds))

    def record_queue_wait(self, seconds: float) -> None:
        self._optimizer.queue_wait.observe(seconds)

    def record_job_ended(self, state: str) -> None:
        self._optimizer.ended.labels(state).inc()

    def count_worker_crash(self) -> None:
        self._optimizer.crashes.inc()

    def set_jobs(self, counts: Mapping[str, int], oldest_queued_seconds: float) -> None:
        for state in _STATES:
            self._optimizer.jobs.labels(state).set(counts.get(state, 0))
        self._optimizer.oldest.set(oldest_queued_seconds)

    def set_store_up(self, up: bool) -> None:
        self._optimizer.store_up.set(up)

    def set_service_up(self, service: str, up: bool) -> None:
        self._optimizer.service_up.labels(service).set(up)

    @property
    def _optimizer(self) -> _OptimizerSeries:
        with self._lock:
            self._optimizer_series = self._optimizer_series or _OptimizerSeries(self.registry)
            return self._optimizer_series

    def _expect_calls(self) -> None:
        for module in (simulator_pb2, generator_pb2, optimizer_pb2, jobs_pb2):
            for service in module.DESCRIPTOR.services_by_name.values():
                for method in service.methods:
                    labels = (call_type(method), service.full_name, method.name)
                    self._started.labels(*labels)
                    self._handling.labels(*labels)
                    for code in _CODE_NAMES.values():
                        self._handled.labels(*labels, code)
