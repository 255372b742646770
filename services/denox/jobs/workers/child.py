"""A Python child process that exchanges pickled messages with its parent, and never outlives it.

It is a fresh interpreter. Forking is unsafe once gRPC has run, multiprocessing.Process would import
the user's script again, and the pools that avoid both problems take twice as long to start.
"""

import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection, Pipe
from typing import Any

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Parent:
    """The child's end of the connection. The process exits when the parent goes away."""

    def __init__(self) -> None:
        # It arrives as standard input. No solver may inherit it, or the parent would not see it
        # close when this process dies.
        self._connection: Any = Connection(os.dup(0))
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        self._lock = threading.Lock()

    def listen(self, take: Callable[[Any], None]) -> None:
        """Call `take` with each message, in a thread of its own."""

        def run() -> None:
            try:
                while True:
                    take(self._connection.recv())
            finally:
                os._exit(0)

        threading.Thread(target=run, daemon=True).start()

    def send(self, message: object) -> None:
        try:
            with self._lock:
                self._connection.send(message)
        except OSError:
            os._exit(0)


class Child:
    """Runs `main`, a module-level function, in a new process that leads its own process group."""

    def __init__(
        self, main: Callable[[Parent], None], environment: Mapping[str, str], pass_fd: int
    ) -> None:
        path = os.pathsep.join(entry or os.curdir for entry in sys.path)
        self._connection, far_end = Pipe()
        with far_end:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, main.__module__, main.__name__],
                stdin=far_end.fileno(),
                stdout=2,  # A stray print goes to the log.
                env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path, **environment},
                pass_fds=[pass_fd],
                start_new_session=True,  # Only the parent acts on Ctrl-C.
            )
        self.pid = self._process.pid
        # A thread reads, so that a child that freezes in mid-message cannot block `receive`.
        self._received: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, message: object) -> None:
        """Raises OSError if the process has ended."""
        self._connection.send(message)

    def receive(self, seconds: float) -> Any:
        """Return the next message, or None if none comes in time. Raises OSError at the end."""
        try:
            message = self._received.get(timeout=seconds)
        except queue.Empty:
            return None
        if message is None:
            self._received.put(None)
            raise BrokenPipeError("the process ended")
        return message

    def stop(self) -> int:
        """Kill it. Return its exit status, or minus the signal that ended it."""
        self._process.kill()
        return self._process.wait()

    def _read(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._received.put(self._connection.recv())
        self._received.put(None)


if __name__ == "__main__":
    getattr(import_module(sys.argv[1]), sys.argv[2])(Parent())
