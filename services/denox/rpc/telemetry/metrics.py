"""What the services report about their work. Nothing is recorded unless a server asks for it.

A sample is a metric's name, a number and the values of its labels, so that a worker process can
send it to its server. prometheus.py defines the metrics.
"""

import threading
from collections.abc import Callable

from denox.v1.solve_pb2 import Statistics

SOLVE_PARTS = ("simulator", "generator", "solver")

_sink: Callable[..., None] | None = None
# The last value of each gauge is kept, because one may be set before there is a sink.
_gauges: dict[tuple[str, ...], float] = {}
_lock = threading.Lock()


def record_to(sink: Callable[..., None] | None) -> None:
    """Pass every sample to `sink`, which takes the arguments of `record`."""
    global _sink
    with _lock:
        _sink = sink
        if sink is None:
            _gauges.clear()
        for (name, *labels), value in _gauges.items():
            record(name, value, *labels)


def record(name: str, value: float, *labels: str) -> None:
    """Add to a counter, or make an observation in a histogram."""
    if sink := _sink:
        sink(name, value, *labels)


def set_gauge(name: str, value: float, *labels: str) -> None:
    with _lock:
        _gauges[name, *labels] = value
        record(name, value, *labels)


def record_solve(method: str, status: str, statistics: Statistics, gap: float | None) -> None:
    record("denox_solves", 1, method, status)
    record("denox_solve_seconds", statistics.seconds, method)
    if gap is not None:
        record("denox_solve_gap", gap, method)
    record_work(method, statistics)


def record_work(method: str, statistics: Statistics) -> None:
    """Record the work of a solve, or of the part of a frontier that needs no solve."""
    record("denox_solve_rounds", statistics.rounds, method)
    record("denox_solve_cuts", statistics.cuts, method)
    record("denox_solve_candidates", statistics.candidates_scored, method)
    for part in SOLVE_PARTS:
        seconds = max(0.0, getattr(statistics, f"{part}_seconds"))
        record("denox_solve_wait_seconds", seconds, method, part)


def count_scored(schedules: int) -> None:
    record("denox_schedules_scored", schedules)


def count_searches(searches: int) -> None:
    record("denox_searches", searches)
