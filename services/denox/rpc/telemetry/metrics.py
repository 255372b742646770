"""What the services report about their work. Nothing is kept unless a server asks for it.

Each report is the name of a method of `Recorder` with plain arguments, so that a job's worker can
send it to its server.
"""

import json
import threading
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from google.protobuf.descriptor import MethodDescriptor

    from denox.rpc.telemetry.prometheus import Recorder
    from denox.v1 import solve_pb2

_recorder: "Recorder | None" = None
_send: Callable[[bytes], None] | None = None
# The last reading of each gauge: the store is opened before the server that records it.
_readings: dict[tuple[str, str], tuple[object, ...]] = {}
_lock = threading.RLock()


def record_to(recorder: "Recorder | None") -> None:
    global _recorder
    with _lock:
        _recorder = recorder
        if recorder is None:
            _readings.clear()
        for (name, _), arguments in _readings.items():
            _report(name, *arguments)


def forward_to(send: Callable[[bytes], None] | None) -> None:
    """In a worker process: hand each report to `send`, one at a time, for `replay`."""
    global _send
    _send = send


def replay(message: bytes) -> None:
    name, *arguments = json.loads(message)
    _report(name, *arguments)


def record_solve(
    method: str, status: str, statistics: "solve_pb2.Statistics", gap: float | None
) -> None:
    _report("record_solve", method, status, statistics.seconds, gap)
    record_work(method, statistics)


def record_work(method: str, statistics: "solve_pb2.Statistics") -> None:
    """Of a solve, or of the part of a frontier that needs none."""
    parts = {
        "simulator": statistics.simulator_seconds,
        "generator": statistics.generator_seconds,
        "solver": statistics.solver_seconds,
    }
    counts = statistics.rounds, statistics.cuts, statistics.candidates_scored
    _report("record_work", method, *counts, parts)


def count_scored(schedules: int) -> None:
    _report("count_scored", schedules)


def count_searches(searches: int) -> None:
    _report("count_searches", searches)


def record_queue_wait(seconds: float) -> None:
    # Another replica's clock may have stamped the job.
    _report("record_queue_wait", max(0.0, seconds))


def record_job_ended(state: str) -> None:
    _report("record_job_ended", _state_label(state))


def count_worker_crash() -> None:
    _report("count_worker_crash")


def set_jobs(counts: Mapping[str, int], oldest_queued_seconds: float) -> None:
    """The whole store's jobs by state. A state that is left out has none."""
    labelled = {_state_label(state): count for state, count in counts.items()}
    _read("set_jobs", "", labelled, max(0.0, oldest_queued_seconds))


def set_store_up(up: bool) -> None:
    _read("set_store_up", "", up)


def set_service_up(service: str, up: bool) -> None:
    """Whether any replica of "simulator" or "generator" answers this optimizer."""
    _read("set_service_up", service, service, up)


def _state_label(state: str) -> str:
    return state.lower().removeprefix("job_state_")


def _read(name: str, series: str, *arguments: object) -> None:
    with _lock:
        _readings[name, series] = arguments
        _report(name, *arguments)


def _report(name: str, *arguments: object) -> None:
    if _send:
        with _lock:
            _send(json.dumps([name, *arguments]).encode())
    elif recorder := _recorder:
        getattr(recorder, name)(*arguments)


def call_type(method: "MethodDescriptor") -> str:
    """The label grpc_type."""
    if not method.server_streaming:
        return "unary"
    return "bidi_stream" if method.client_streaming else "server_stream"
