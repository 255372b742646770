"""The command on a real pseudo-terminal, which turns Ctrl-C into SIGINT for its whole group."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
import time
from contextlib import contextmanager, suppress

from tests.rpc.processes import DENOX, TIMEOUT_SECONDS

_TAKE_THE_TERMINAL = (
    "import fcntl, os, signal, sys, termios; fcntl.ioctl(0, termios.TIOCSCTTY, 0);"
    "signal.signal(signal.SIGINT, signal.SIG_DFL); os.execv(sys.argv[1], sys.argv[1:])"
)


class Terminal:
    def __init__(self, process, screen):
        self.process, self._screen, self.text = process, screen, ""

    def until(self, pattern):
        end = time.monotonic() + TIMEOUT_SECONDS
        while not (found := re.search(pattern, self.text)):
            assert time.monotonic() < end and self._read(), self.text
        return found

    def ctrl_c(self):
        os.write(self._screen, b"\x03")

    def finish(self):
        """The exit status."""
        end = time.monotonic() + TIMEOUT_SECONDS
        while self._read():
            assert time.monotonic() < end, self.text
        return self.process.wait(TIMEOUT_SECONDS)

    def _read(self):
        """False once every process has let go of the terminal."""
        if not select.select([self._screen], [], [], 1)[0]:
            return True
        more = b""
        with suppress(OSError):
            more = os.read(self._screen, 65_536)
        self.text += more.decode()
        return bool(more)


@contextmanager
def on_a_terminal(*words, stdout=None, **environment):
    screen, device = pty.openpty()
    fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    process = subprocess.Popen(
        [sys.executable, "-S", "-c", _TAKE_THE_TERMINAL, DENOX, *map(str, words)],
        stdin=device,
        stdout=stdout or device,
        stderr=device,
        start_new_session=True,
        env=os.environ | {"TERM": "xterm", "NO_COLOR": ""} | environment,
    )
    os.close(device)
    try:
        yield Terminal(process, screen)
    finally:
        process.kill()
        process.wait()
        os.close(screen)
