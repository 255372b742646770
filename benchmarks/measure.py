"""Wall time and peak memory of a whole process, from outside it. For Linux and macOS."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

_REPOSITORY = Path(__file__).parents[1]
_SAMPLE_SECONDS = 0.01
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


class Measurement(NamedTuple):
    seconds: float
    peak_mb: float
    code: int
    output: str
    errors: str


def measure(command: Sequence[str], *, whole_tree: bool = False) -> Measurement:
    """Memory is the largest process's peak, or with `whole_tree` the peak of their sum.

    The sum is sampled, which takes processor time: time a command in a run without it. It counts
    a shared page once for each process, and so errs on the high side.
    """
    ended = threading.Event()
    with (
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as errors,
        ThreadPoolExecutor(1) as pool,
    ):
        started = time.perf_counter()
        with subprocess.Popen(command, cwd=_REPOSITORY, stdout=output, stderr=errors) as process:
            sampled = pool.submit(_peak_tree_bytes, process.pid, ended) if whole_tree else None
            try:
                _, status, usage = os.wait4(process.pid, 0)
                seconds = time.perf_counter() - started
                process.returncode = os.waitstatus_to_exitcode(status)
            finally:
                ended.set()
                process.kill()
        peak = max(usage.ru_maxrss * _MAXRSS_BYTES, sampled.result() if sampled else 0)
        output.seek(0)
        errors.seek(0)
        return Measurement(seconds, peak / 1e6, process.returncode, output.read(), errors.read())


def _peak_tree_bytes(root: int, ended: threading.Event) -> int:
    peak = 0
    while not ended.wait(_SAMPLE_SECONDS):
        listing = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,rss="], text=True)
        rows = [tuple(map(int, line.split())) for line in listing.splitlines()]
        family = {root}
        while children := {pid for pid, parent, _ in rows if parent in family} - family:
            family |= children
        peak = max(peak, 1024 * sum(rss_kib for pid, _, rss_kib in rows if pid in family))
    return peak
