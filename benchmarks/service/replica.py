"""One `denox serve` process that can be killed, and started again at the same address."""

import os
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import psutil

from benchmarks.measure import DENOX
from benchmarks.service import FORK_SUPPORT

_PATIENCE_SECONDS = 60
# These lie below Linux's ephemeral ports, so no outgoing connection takes a dead replica's port.
_PORTS = iter(range(20_000 + os.getpid() % 100 * 100, 32_000))


class Replica:
    def __init__(self, service: str, folder: Path, *options: str, core: int | None = None) -> None:
        port = _free_port()
        self.service, self.address = service, f"127.0.0.1:{port}"
        self._command = [*DENOX, "serve", service, *options]
        self._log, self._core = folder / f"{service}-{port}.log", core

    def start(self) -> None:
        with self._log.open("w") as log, _pinned(self._core):
            command = [*self._command, "--listen", self.address]
            usual = {name: value for name, value in os.environ.items() if name != FORK_SUPPORT}
            self._process = subprocess.Popen(command, stdout=log, stderr=log, env=usual)

    def wait_until_listening(self) -> None:
        end = time.monotonic() + _PATIENCE_SECONDS
        while "listening on" not in (log := self._log.read_text()):
            if self._process.poll() is not None or time.monotonic() > end:
                raise RuntimeError(f"the {self.service} did not start:\n{log}")
            time.sleep(0.05)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def workers(self) -> list[psutil.Process]:
        with suppress(psutil.NoSuchProcess):
            if self._process.poll() is not None:  # its id may be another process's by now
                return []
            children = psutil.Process(self._process.pid).children()
            return [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
        return []

    def resident_mb(self) -> tuple[float, float]:
        """The resident memory of the server, and of its largest worker."""
        workers = [0]
        for worker in self.workers():
            with suppress(psutil.NoSuchProcess):
                workers.append(worker.memory_info().rss)
        return psutil.Process(self._process.pid).memory_info().rss / 1e6, max(workers) / 1e6

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(10)
        self.kill()


def addresses(replicas: Sequence[Replica]) -> str:
    return ",".join(replica.address for replica in replicas)


def _free_port() -> int:
    for port in _PORTS:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise RuntimeError("no port is free")


@contextmanager
def _pinned(core: int | None) -> Iterator[None]:
    """A process inherits the cores of the thread that starts it."""
    if core is None:
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {core})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)
