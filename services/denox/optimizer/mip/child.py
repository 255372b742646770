"""Runs a solver's process, and ends it on time."""

import os
import re
import signal
import subprocess
import threading
from collections.abc import Sequence
from itertools import filterfalse
from pathlib import Path
from typing import NamedTuple

from denox.optimizer.mip.solution import SolverError
from denox.optimizer.mip.task import GRACE_SECONDS, POLL_SECONDS
from denox.rpc.deadline import Deadline


class Exit(NamedTuple):
    code: int
    log: str
    interrupted: bool


def run(command: Sequence[str], folder: Path, deadline: Deadline, noise: re.Pattern[str]) -> Exit:
    """The process is gone when this returns or raises. Log lines that match `noise` are dropped."""
    try:
        process = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        )
    except OSError as error:
        raise SolverError(f"cannot start {command[0]}: {error.strerror}") from error
    ended, interrupted = threading.Event(), threading.Event()
    # Waiting with a timeout would poll. With a watcher, this thread wakes as the process ends.
    watcher = threading.Thread(
        target=_watch, args=(process, deadline, ended, interrupted), daemon=True
    )
    with process:
        try:
            watcher.start()
            log = "".join(filterfalse(noise.match, process.stdout or ()))
            process.wait()
        finally:
            ended.set()
            process.kill()
    return Exit(process.returncode, log, interrupted.is_set())


def _watch(
    process: subprocess.Popen[str],
    deadline: Deadline,
    ended: threading.Event,
    interrupted: threading.Event,
) -> None:
    while remaining := deadline.remaining:
        if ended.wait(min(remaining, POLL_SECONDS)):
            return
    interrupted.set()
    process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
    if not ended.wait(GRACE_SECONDS):
        process.kill()
