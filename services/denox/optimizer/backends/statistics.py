"""Records where a solve's time goes, and how many schedules it has had scored."""

import threading
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from denox.v1.solve_pb2 import Statistics


def add_statistics(total: Statistics, more: Statistics) -> None:
    for field, value in more.ListFields():
        setattr(total, field.name, getattr(total, field.name) + value)


class StatisticsRecorder:
    def __init__(self) -> None:
        self._started, self._lock = time.perf_counter(), threading.Lock()
        self._waiters: Counter[str] = Counter()
        self._seconds: dict[str, float] = defaultdict(float)
        self._scored = 0

    @contextmanager
    def waiting(self, service: str) -> Iterator[None]:
        """Count the time during which at least one thread waits for the service."""
        self._mark(service, 1)
        try:
            yield
        finally:
            self._mark(service, -1)

    def count_scored(self, schedules: int) -> None:
        with self._lock:
            self._scored += schedules

    def statistics(self) -> Statistics:
        return Statistics(
            seconds=time.perf_counter() - self._started,
            candidates_scored=self._scored,
            simulator_seconds=self._seconds["simulator"],
            generator_seconds=self._seconds["generator"],
        )

    def _mark(self, service: str, change: int) -> None:
        with self._lock:
            before = self._waiters[service]
            self._waiters[service] += change
            # The first thread to wait subtracts the clock's time, and the last to finish adds it.
            if not (before and self._waiters[service]):
                self._seconds[service] -= change * (time.perf_counter() - self._started)
