"""The table of a server's metrics, in Prometheus's form. Only a server with --metrics imports it.

Series are created at zero in advance, because rate() cannot see the event that creates one.
"""

import threading
from functools import partial
from itertools import product
from typing import Any

import grpc
import prometheus_client
from prometheus_client import Counter, Gauge, Histogram

from denox.rpc.telemetry.call_labels import call_labels, code_label
from denox.rpc.telemetry.metrics import SOLVE_PARTS
from denox.rpc.telemetry.process_tree import ProcessTreeCollector
from denox.v1 import generator_pb2, jobs_pb2, optimizer_pb2, simulator_pb2, solve_pb2


def _words(enum: Any, prefix: str) -> list[str]:
    return [name.removeprefix(prefix).lower() for name, value in reversed(enum.items()) if value]


_SECONDS = (0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600)
_Seconds = partial(Histogram, buckets=_SECONDS)
_Gaps = partial(Histogram, buckets=(0, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1))

# Each label has the values whose series are created in advance.
_CALL: dict[str, Any] = dict.fromkeys(("grpc_type", "grpc_service", "grpc_method"), ())
_METHOD = {"method": _words(solve_pb2.Method, "METHOD_")}
_STATUS = {"status": _words(solve_pb2.Status, "STATUS_")}
_PART = {"part": SOLVE_PARTS}
_END_STATE = {"state": ("succeeded", "failed", "cancelled")}

# A row has the metric's type, its help text and its labels.
_EVERY_SERVER: dict[str, Any] = {
    "grpc_server_started": (Counter, "Calls begun.", _CALL),
    "grpc_server_handled": (Counter, "Calls ended.", _CALL | {"grpc_code": ()}),
    "grpc_server_handling_seconds": (_Seconds, "Time to answer a call.", _CALL),
    "denox_schedules_scored": (Counter, "Schedules simulated.", {}),
    "denox_searches": (Counter, "Searches of one plant.", {}),
}
# These appear with the first sample of any of them: a simulator must not say that a store is down.
_OPTIMIZER: dict[str, Any] = {
    "denox_solves": (Counter, "Solves answered.", _METHOD | _STATUS),
    "denox_solve_seconds": (_Seconds, "Time to solve.", _METHOD),
    "denox_solve_gap": (_Gaps, "Gap at the end of a solve.", _METHOD),
    "denox_solve_rounds": (Counter, "Turns of a method's loop.", _METHOD),
    "denox_solve_cuts": (Counter, "Cuts added.", _METHOD),
    "denox_solve_candidates": (Counter, "Candidates scored.", _METHOD),
    "denox_solve_wait_seconds": (Counter, "Time that solves spent in each part.", _METHOD | _PART),
    "denox_jobs": (Gauge, "Jobs in the store, whoever runs them.", {"state": ()}),
    "denox_oldest_queued_seconds": (Gauge, "Age of the store's oldest queued job.", {}),
    "denox_queue_wait_seconds": (_Seconds, "Time to get a worker.", {}),
    "denox_jobs_ended": (Counter, "Jobs that this optimizer ended.", _END_STATE),
    "denox_worker_crashes": (Counter, "Workers that died in a solve.", {}),
    "denox_store_up": (Gauge, "1 if the job store answers.", {}),
    "denox_service_up": (Gauge, "1 if any replica answers.", {"service": ()}),
}
_UPDATES: dict[type, Any] = {Counter: Counter.inc, Gauge: Gauge.set, Histogram: Histogram.observe}


class Recorder:
    """Keeps the samples that `metrics.record` passes to it in a Prometheus registry."""

    def __init__(self) -> None:
        self.registry, self._lock = prometheus_client.CollectorRegistry(), threading.Lock()
        self._metrics: dict[str, Any] = {}
        prometheus_client.disable_created_metrics()  # type: ignore[no-untyped-call]
        prometheus_client.ProcessCollector(registry=self.registry)
        self.registry.register(ProcessTreeCollector())
        self._create(_EVERY_SERVER)
        for module in (simulator_pb2, generator_pb2, optimizer_pb2, jobs_pb2):
            (service,) = module.DESCRIPTOR.services_by_name.values()
            for labels in map(call_labels, service.methods):
                self._metrics["grpc_server_started"].labels(*labels)
                self._metrics["grpc_server_handling_seconds"].labels(*labels)
                for code in reversed(grpc.StatusCode):
                    self._metrics["grpc_server_handled"].labels(*labels, code_label(code))

    def record(self, name: str, value: float, *labels: str) -> None:
        with self._lock:
            if name not in self._metrics:
                self._create(_OPTIMIZER)
        metric = self._metrics[name]
        _UPDATES[type(metric)](metric.labels(*labels) if labels else metric, value)

    def _create(self, table: dict[str, Any]) -> None:
        for name, (kind, meaning, labels) in table.items():
            metric = self._metrics[name] = kind(name, meaning, labels, registry=self.registry)
            for values in product(*labels.values()) if labels else ():
                metric.labels(*values)
