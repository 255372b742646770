"""Real `denox serve` processes on loopback, for any test that needs one."""

import json
import os
import re
import subprocess
import sysconfig
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

DENOX = str(Path(sysconfig.get_path("scripts")) / "denox")
TIMEOUT_SECONDS = 60


def denox(*words):
    return subprocess.run([DENOX, *words], capture_output=True, text=True, timeout=120)


def eventually(condition):
    """The first true value of `condition()`."""
    end = time.monotonic() + TIMEOUT_SECONDS
    while not (value := condition()):
        assert time.monotonic() < end, "the condition never came true"
        time.sleep(0.01)
    return value


class ServerProcess:
    def __init__(self, command, log):
        self._log = log
        # Keeps the default store out of the user's state folder.
        environment = {**os.environ, "XDG_STATE_HOME": str(log.parent)}
        with log.open("w") as output:
            self.process = subprocess.Popen(command, stdout=output, stderr=output, env=environment)

    @property
    def log(self):
        return self._log.read_text()

    @property
    def address(self):
        return self.logged(r'"listening on ([^"]+)"')

    @property
    def metrics_url(self):
        return self.logged(r'"metrics at ([^"]+)"')

    @property
    def health_address(self):
        return self.logged(r'"health at ([^"]+)"')

    @property
    def records(self):
        """The log's whole lines, parsed."""
        return [json.loads(line) for line in self.log.split("\n")[:-1]]

    def logged(self, pattern):
        eventually(lambda: re.search(pattern, self.log) or self.process.poll() is not None)
        found = re.search(pattern, self.log)
        assert found, f"the server ended early:\n{self.log}"
        return found[1]


@contextmanager
def running(*command):
    with TemporaryDirectory() as folder:
        server = ServerProcess(command, Path(folder) / "log")
        try:
            yield server
        finally:
            server.process.terminate()
            try:
                server.process.wait(TIMEOUT_SECONDS)
            finally:
                server.process.kill()


@contextmanager
def serve(service, *options):
    """An optimizer gets a temporary store, unless the options name one."""
    with TemporaryDirectory() as folder:
        keeps_jobs = service in ("optimizer", "all")
        store = ["--store", f"sqlite:///{folder}/jobs.db"] if keeps_jobs else []
        with running(
            DENOX, "serve", service, "--listen", "127.0.0.1:0", *store, *options
        ) as server:
            yield server
