"""The CPU time and memory of a server together with its workers and their solvers."""

from collections.abc import Iterator
from contextlib import suppress

import psutil
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector


class ProcessTreeCollector(Collector):
    _cpu_seconds = 0.0

    def collect(self) -> Iterator[Metric]:
        server, seconds, resident_bytes = psutil.Process(), 0.0, 0
        for process in (server, *server.children(recursive=True)):
            with suppress(psutil.Error):  # It has just ended.
                # User and system time, its own and that of the children that it has waited for.
                seconds += sum(process.cpu_times()[:4])
                resident_bytes += process.memory_info().rss
        # A child that ends meanwhile is missed, and a counter that falls would read as a restart.
        self._cpu_seconds = seconds = max(self._cpu_seconds, seconds)
        whose = "of the server and its child processes."
        yield CounterMetricFamily("denox_cpu_seconds", f"CPU time {whose}", seconds)
        meaning = f"Resident memory {whose}"
        yield GaugeMetricFamily("denox_resident_memory_bytes", meaning, resident_bytes)
