"""Real `denox serve` processes on loopback, for any test that needs one."""

import re
import subprocess
import sysconfig
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

DENOX = str(Path(sysconfig.get_path("scripts")) / "denox")
PATIENCE_SECONDS = 60


def eventually(condition):
    """The first true value of `condition()`."""
    end = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < end, "the condition never came true"
        time.sleep(0.01)
    return value


class ServerProcess:
    def __init__(self, command, log):
        self._log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(command, stdout=output, stderr=output)

    @property
    def log(self):
        return self._log.read_text()

    @property
    def address(self):
        return self.logged(r"listening on (\S+)\n")

    @property
    def metrics_url(self):
        return self.logged(r"metrics at (\S+)\n")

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
                server.process.wait(PATIENCE_SECONDS)
            finally:
                server.process.kill()


def serve(service, *options):
    return running(DENOX, "serve", service, "--listen", "127.0.0.1:0", *options)
