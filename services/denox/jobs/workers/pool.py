"""A pool of worker processes, which are started before they are needed and then reused."""

import os
import signal
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import psutil

from denox.jobs.workers.child import Child
from denox.jobs.workers.messages import Connect
from denox.jobs.workers.reaper import SERVER_PIPE_VARIABLE, kill_and_clean_up, start_worker

ASSIGNMENTS_PER_WORKER = 100
_MOST_IDLE_MB = 512  # A worker that has grown past this is replaced.


class Worker:
    """A process group with a temporary folder. `stop` removes both, as does the server's death."""

    def __init__(self, connect: Connect) -> None:
        self.assignments = 0
        self._status: int | None = None
        self._folder = tempfile.mkdtemp(prefix="denox-worker-")
        far_end, self._server_pipe = os.pipe()
        try:
            environment = {"TMPDIR": self._folder, SERVER_PIPE_VARIABLE: str(far_end)}
            self.child = Child(start_worker, environment, far_end)
        except OSError:
            os.close(self._server_pipe)
            Path(self._folder).rmdir()
            raise
        finally:
            os.close(far_end)
        with suppress(OSError):  # If it has died, that is noticed when it is given an assignment.
            self.child.send(connect)

    def resident_mb(self) -> float:
        """Return the resident memory of its whole process group, which includes its solver."""
        resident_bytes = 0
        for pid in psutil.pids():
            with suppress(OSError, psutil.Error):  # It has just ended.
                if os.getpgid(pid) == self.child.pid:
                    resident_bytes += psutil.Process(pid).memory_info().rss
        return resident_bytes / 2**20

    def stop(self) -> str:
        """Kill it, and return how it ended, in words that complete "The worker ..."."""
        if self._status is None:
            kill_and_clean_up(self.child.pid, self._folder)
            self._status = self.child.stop()
            os.close(self._server_pipe)
            # As a container's first process, the server inherits the worker's orphans.
            with suppress(ChildProcessError):
                while True:
                    os.waitpid(-self.child.pid, 0)
        if self._status >= 0:
            return f"exited with status {self._status}"
        if self._status == -signal.SIGKILL:
            return "was killed by SIGKILL, as happens when a machine is out of memory"
        names = {number.value: number.name for number in signal.Signals}
        return f"was killed by {names.get(-self._status, f'signal {-self._status}')}"


class WorkerPool:
    """Grows with demand and keeps one spare worker ready, up to `most` workers in all."""

    def __init__(self, connect: Connect, most: int, memory_mb: int | None) -> None:
        self._connect, self.memory_mb, self._most = connect, memory_mb, most
        self._idle: list[Worker] = []  # A stack: the most recently used is taken first.
        self._lent = 0
        self._closed = False
        self._lock = threading.Lock()
        self._start_spare()

    def take(self) -> Worker:
        """Raises OSError if no process can be started."""
        with self._lock:
            worker = self._idle.pop() if self._idle else Worker(self._connect)
            self._lent += 1
            self._start_spare()
        return worker

    def release(self, worker: Worker, *, healthy: bool) -> None:
        """Return a worker to the pool. It is `healthy` if it answered its assignment to the end."""
        worker.assignments += 1
        # Memory left over from one assignment must not count against the next.
        most_mb = min(_MOST_IDLE_MB, (self.memory_mb or 2 * _MOST_IDLE_MB) * 0.75)
        keep = (
            healthy
            and worker.assignments < ASSIGNMENTS_PER_WORKER
            and worker.resident_mb() <= most_mb
        )
        with self._lock:
            self._lent -= 1
            if keep and not self._closed:
                self._idle.append(worker)
                return
            self._start_spare()
        worker.stop()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            while self._idle:
                self._idle.pop().stop()

    def _start_spare(self) -> None:
        if not (self._idle or self._closed) and self._lent < self._most:
            with suppress(OSError):  # `take` will try again, and raise the error.
                self._idle.append(Worker(self._connect))
