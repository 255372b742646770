"""A Python child process that trades messages with its parent, and never outlives it.

It is a fresh interpreter: forking is unsafe once gRPC has run, multiprocessing would import the
user's script again, and the pools that avoid both take twice as long to start.
"""

import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from typing import IO

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LENGTH_BYTES = 8


class Parent:
    """The child's end. The process exits when the parent goes away."""

    def __init__(self) -> None:
        self._output = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # a stray print must not end up among the messages
        self._lock = threading.Lock()

    def listen(self, take: Callable[[bytes], None]) -> None:
        """Call `take` with each message, in a thread of its own."""

        def run() -> None:
            try:
                for message in _messages(os.fdopen(0, "rb")):
                    take(message)
            finally:
                os._exit(0)

        threading.Thread(target=run, daemon=True).start()

    def send(self, message: bytes) -> None:
        try:
            with self._lock:
                _send(self._output, message)
        except OSError:
            os._exit(0)


class Child:
    """Runs `main`, a module-level function, in a new process that leads its own group."""

    def __init__(
        self,
        main: Callable[[Parent], None],
        environment: Mapping[str, str] | None = None,
        pass_fds: tuple[int, ...] = (),
    ) -> None:
        path = os.pathsep.join(entry or os.curdir for entry in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, main.__module__, main.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path, **(environment or {})},
            pass_fds=pass_fds,
            start_new_session=True,  # Ctrl-C is for the parent to act on
        )
        self.pid = self._process.pid
        self._received: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, message: bytes) -> None:
        """Raises OSError if the process has ended."""
        assert self._process.stdin
        try:
            _send(self._process.stdin, message)
        except ValueError as error:
            raise BrokenPipeError("the process was stopped") from error

    def receive(self, seconds: float) -> bytes | None:
        """The next message, or None if none comes in time. Raises OSError once it has ended."""
        try:
            message = self._received.get(timeout=seconds)
        except queue.Empty:
            return None
        if message is None:
            self._received.put(None)
            raise BrokenPipeError("the process ended")
        return message

    def stop(self) -> int:
        """Returns its exit status, or minus the signal that ended it."""
        assert self._process.stdin
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.returncode

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as output:
            for message in _messages(output):
                self._received.put(message)
        self._received.put(None)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES) + message)
    pipe.flush()


def _messages(pipe: IO[bytes]) -> Iterator[bytes]:
    while len(header := pipe.read(_LENGTH_BYTES)) == _LENGTH_BYTES:
        length = int.from_bytes(header)
        if len(message := pipe.read(length)) < length:
            return
        yield message


if __name__ == "__main__":
    getattr(import_module(sys.argv[1]), sys.argv[2])(Parent())
