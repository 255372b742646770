"""Wall time and peak memory of a whole process, from outside it. For Linux and macOS."""

import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

import psutil

REPOSITORY = Path(__file__).parents[1]
DENOX = (sys.executable, "-m", "denox.cli")

_STOPWATCH = (sys.executable, "-I", "-S", str(Path(__file__).with_name("stopwatch.py")))
_SAMPLE_SECONDS = 0.05
_LISTS_CHILDREN = Path("/proc/thread-self/children").exists()


class Measurement(NamedTuple):
    seconds: float
    peak_mb: float
    code: int
    output: str
    errors: str


def drop_user_variables() -> None:
    """Clear the DENOX_ variables: a gap or a server set there would change what is measured."""
    for name in [name for name in os.environ if name.startswith("DENOX_")]:
        del os.environ[name]


def measure(
    command: Sequence[str], *, cores: Sequence[int] = (), patience_seconds: float = math.inf
) -> Measurement:
    """Run a command, and measure it together with its child processes.

    Memory is the largest process's peak, or the sampled sum over all of them if that is more.
    The sum counts a shared page once for each process, and so errs on the high side.
    """
    with TemporaryFile("w+") as out, TemporaryFile("w+") as err, TemporaryFile("w+") as reading:
        descriptor = reading.fileno()
        watched = [*_STOPWATCH, str(descriptor), ",".join(map(str, cores)), *command]
        with subprocess.Popen(
            watched, cwd=REPOSITORY, stdout=out, stderr=err, pass_fds=[descriptor], process_group=0
        ) as process:
            sampled_bytes = _watch(process, patience_seconds)
        for file in (out, err, reading):
            file.seek(0)
        if not (figures := reading.read().split()):
            errors = err.read() or f"stopped after {patience_seconds:g} s"
            return Measurement(patience_seconds, sampled_bytes / 1e6, 1, "", errors)
        peak_mb = max(int(figures[1]), sampled_bytes) / 1e6
        return Measurement(float(figures[0]), peak_mb, int(figures[2]), out.read(), err.read())


def _watch(stopwatch: "subprocess.Popen[bytes]", patience_seconds: float) -> int:
    """Return the peak summed memory of its descendants. They are killed if time runs out."""
    peak, end = 0, time.monotonic() + patience_seconds
    try:
        while stopwatch.poll() is None and time.monotonic() < end:
            time.sleep(_SAMPLE_SECONDS)
            with suppress(OSError, psutil.Error):  # one of them has just ended
                family = _descendants(stopwatch.pid)
                peak = max(peak, sum(psutil.Process(pid).memory_info().rss for pid in family))
    finally:
        if stopwatch.poll() is None:
            os.killpg(stopwatch.pid, signal.SIGKILL)
    return peak


def _descendants(pid: int) -> list[int]:
    if not _LISTS_CHILDREN:  # psutil scans all processes, which slows the one being measured
        return [child.pid for child in psutil.Process(pid).children(recursive=True)]
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    children = [int(word) for path in lists for word in path.read_text().split()]
    return children + [below for child in children for below in _descendants(child)]
