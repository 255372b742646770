"""A worker's entry point, which first forks a reaper process to clean up if the server dies.

It imports little, because the fork must happen before gRPC is loaded.
"""

import gc
import os
import shutil
import signal
import time
from contextlib import suppress
from pathlib import Path

from denox.jobs.workers.child import Parent

# It names the read end of a pipe that only the server can write to, and that closes when the server
# dies.
SERVER_PIPE_VARIABLE = "_DENOX_SERVER_PIPE"

_REMOVAL_TRIES = 20


def start_worker(parent: Parent) -> None:
    server_pipe, group = int(os.environ.pop(SERVER_PIPE_VARIABLE)), os.getpid()
    if os.fork() == 0:
        try:
            _reap(server_pipe, group)
        finally:
            os._exit(0)
    os.close(server_pipe)
    with suppress(OSError):  # When memory runs out, Linux then kills a worker and not the server.
        Path("/proc/self/oom_score_adj").write_text("1000")
    gc.set_threshold(100_000)  # A solve makes many objects and little garbage.
    from denox.jobs.workers.worker import work

    work(parent)


def kill_and_clean_up(group: int, folder: str) -> None:
    # macOS refuses to signal a group of zombies.
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)
    for _ in range(_REMOVAL_TRIES):
        shutil.rmtree(folder, ignore_errors=True)
        if not Path(folder).exists():
            return
        time.sleep(0.05)  # A dying process has made one more file.


def _reap(server_pipe: int, group: int) -> None:
    """Wait for the server to die, and then clean up, even if the worker is stuck or dead too."""
    os.closerange(0, server_pipe)  # The server must see the worker's pipes close when it dies.
    os.closerange(server_pipe + 1, 256)
    os.read(server_pipe, 1)
    os.setpgid(0, 0)
    kill_and_clean_up(group, os.environ["TMPDIR"])
