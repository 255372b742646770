"""CPU and memory of a server with its workers and their solvers, which do most of its work."""

import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector


class _Process(NamedTuple):
    pid: int
    parent: int
    cpu_ticks: int  # with those of the children that it has waited for
    resident_pages: int


class ProcessTreeCollector(Collector):
    """Gives nothing where there is no /proc."""

    def __init__(self) -> None:
        self._cpu_ticks = 0

    def collect(self) -> Iterator[Metric]:
        if not (tree := _tree(os.getpid())):
            return
        # A child that ends during the walk is missed, and a counter that dips reads as a restart.
        self._cpu_ticks = max(self._cpu_ticks, sum(process.cpu_ticks for process in tree))
        yield CounterMetricFamily(
            "denox_cpu_seconds",
            "CPU time of the server and its child processes.",
            self._cpu_ticks / os.sysconf("SC_CLK_TCK"),
        )
        yield GaugeMetricFamily(
            "denox_resident_memory_bytes",
            "Resident memory of the server and its child processes.",
            sum(process.resident_pages for process in tree) * os.sysconf("SC_PAGE_SIZE"),
        )


def _tree(root: int) -> list[_Process]:
    tree: list[_Process] = []
    children: dict[int, list[_Process]] = defaultdict(list)
    for process in _processes():
        (tree if process.pid == root else children[process.parent]).append(process)
    for process in tree:  # grows as it is walked
        tree.extend(children.pop(process.pid, ()))
    return tree


def _processes() -> Iterator[_Process]:
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            # The fields of proc_pid_stat(5) from the third on. The name may hold any bytes.
            fields = (folder / "stat").read_bytes().rpartition(b")")[2].split()
            ticks = sum(map(int, fields[11:15]))
            yield _Process(int(folder.name), int(fields[1]), ticks, int(fields[21]))
        except (OSError, IndexError):
            continue  # It has just ended.
