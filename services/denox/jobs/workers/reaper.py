"""Where a worker starts. It imports little, since it forks before gRPC is loaded."""

import gc
import os
import shutil
import signal
import time
from contextlib import suppress
from pathlib import Path

from denox.jobs.workers.child import Parent

SERVER_PIPE_VARIABLE = "_DENOX_LIFELINE"  # names a pipe that only the server holds open

_REMOVAL_TRIES = 20


def start_worker(parent: Parent) -> None:
    server_pipe, group = int(os.environ.pop(SERVER_PIPE_VARIABLE)), os.getpid()
    if os.fork() == 0:
        try:
            _reap(server_pipe, group)
        finally:
            os._exit(0)
    os.close(server_pipe)
    with suppress(OSError):  # Short of memory, Linux then kills a worker and not the server.
        Path("/proc/self/oom_score_adj").write_text("1000")
    gc.set_threshold(100_000)  # a solve makes many objects and little garbage
    from denox.jobs.workers.worker import work

    work(parent)


def kill_and_clean_up(group: int, folder: str) -> None:
    with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group of zombies
        os.killpg(group, signal.SIGKILL)
    for _ in range(_REMOVAL_TRIES):
        shutil.rmtree(folder, ignore_errors=True)
        if not Path(folder).exists():
            return
        time.sleep(0.05)  # a dying process has made one more file


def _reap(server_pipe: int, group: int) -> None:
    """Clear up after a server that dies, even if the worker is stuck or has died with it."""
    os.closerange(0, server_pipe)  # The server must see the worker's pipes close when it dies.
    os.closerange(server_pipe + 1, 256)
    os.read(server_pipe, 1)
    os.setpgid(0, 0)
    kill_and_clean_up(group, os.environ["TMPDIR"])
