"""make stack: an optimizer, a generator and two simulators on loopback, until Ctrl-C."""

import argparse
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from itertools import count

_POLL_SECONDS = 0.05
_READY = re.compile(r'"listening on ([^"]+)"')
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Server:
    def __init__(self, service: str, ports: tuple[int, int], options: Sequence[str]) -> None:
        self.service, self.address = service, ""
        command = [sys.executable, "-m", "denox.cli", "serve", service, "--log-level", "info"]
        command += ["--listen", f"127.0.0.1:{ports[0]}", "--metrics", f"127.0.0.1:{ports[1]}"]
        # In its own session it does not get the terminal's Ctrl-C, so the stack can stop the
        # servers in order.
        self.process = subprocess.Popen(
            [*command, *options], stderr=subprocess.PIPE, text=True, start_new_session=True
        )
        self._log = threading.Thread(target=self._pass_log_on, daemon=True)
        self._log.start()

    def stop(self, skip_grace: threading.Event) -> None:
        self.process.terminate()
        while self.process.poll() is None:
            if skip_grace.is_set():
                self.process.terminate()
            time.sleep(_POLL_SECONDS)
        self._log.join(1)

    def _pass_log_on(self) -> None:
        for line in self.process.stderr or ():
            if not self.address and (ready := _READY.search(line)):
                self.address = ready[1]
            sys.stderr.write(line)


class Stack:
    """Each server takes the next port. If the first port is 0, each takes any free one."""

    def __init__(self, port: int, metrics_port: int) -> None:
        self._ports = ((port and port + n, metrics_port and metrics_port + n) for n in count())
        self._servers: list[Server] = []
        self._stopping, self._skip_grace = threading.Event(), threading.Event()

    def on_signal(self, *_: object) -> None:
        (self._skip_grace if self._stopping.is_set() else self._stopping).set()

    def run(self, optimizer_options: Sequence[str]) -> str | None:
        """Returns what went wrong, if anything."""
        try:
            self._start(optimizer_options)
            while self._is_running():
                time.sleep(_POLL_SECONDS)
            ended = [each.service for each in self._servers if each.process.poll() is not None]
            return f"The {ended[0]} ended, so the stack has stopped." if ended else None
        finally:
            for server in reversed(self._servers):
                server.stop(self._skip_grace)

    def _start(self, optimizer_options: Sequence[str]) -> None:
        optimizer_ports = next(self._ports)
        for service in ("generator", "simulator", "simulator"):
            options = ["--threads", "1"] if service == "simulator" else []
            self._servers.append(Server(service, next(self._ports), options))
        if not self._await_ready():
            return
        generator, *simulators = (server.address for server in self._servers)
        replicas = ["--generator", generator, "--simulator", ",".join(simulators)]
        self._servers.append(Server("optimizer", optimizer_ports, [*replicas, *optimizer_options]))
        if self._await_ready():
            address = self._servers[-1].address
            print(f"Ready. Try: denox solve examples/six-plant --server {address}", flush=True)

    def _await_ready(self) -> bool:
        while self._is_running() and not all(server.address for server in self._servers):
            time.sleep(_POLL_SECONDS)
        return self._is_running()

    def _is_running(self) -> bool:
        alive = all(server.process.poll() is None for server in self._servers)
        return alive and not self._stopping.is_set()


def main() -> str | None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Other options go to the optimizer.", allow_abbrev=False
    )
    for flag, first in (("--port", 50051), ("--metrics-port", 9451)):
        parser.add_argument(
            flag, type=int, default=first, help="the first of four (default: %(default)s)"
        )
    args, optimizer_options = parser.parse_known_args()
    stack = Stack(args.port, args.metrics_port)
    for number in _SIGNALS:
        signal.signal(number, stack.on_signal)
    return stack.run(optimizer_options)


if __name__ == "__main__":
    sys.exit(main())
