"""Colour, and a status line that is redrawn in place. Both are only for a terminal."""

import contextlib
import os
import re
import sys
import threading
from collections.abc import Iterator
from typing import TextIO

_BOLD, _RED, _GREEN, _YELLOW = "1", "1;31", "1;32", "1;33"
# Each pattern is matched at the start of a line. Colour adds emphasis, never information.
_MARKS = (
    (r"Optimal(?=:)", _GREEN),
    (r"(Feasible|Partial plan|[Ww]arning)(?=:)", _YELLOW),
    (r"(Infeasible|No plan( beats the cutoff)?|error)(?=:)", _RED),
    (r"[A-Z][a-z, ]+(?=\n  )", _BOLD),  # a section's title
)
_ERASE = "\r\x1b[K"
_DEFAULT_COLUMNS = 80


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def coloured(text: str, stream: TextIO | None) -> str:
    if is_terminal(stream) and not os.environ.get("NO_COLOR"):
        for pattern, style in _MARKS:
            text = re.sub(f"(?m)^{pattern}", f"\x1b[{style}m\\g<0>\x1b[0m", text)
    return text


class _StatusLine:
    """One line on standard error, which any thread may draw."""

    def __init__(self) -> None:
        self._lock, self._drawn = threading.RLock(), False

    def draw(self, text: str) -> None:
        with self._lock, contextlib.suppress(OSError):
            terminal = sys.stderr.fileno()
            if _is_in_foreground(terminal):
                # A line that wrapped could not be erased.
                columns = os.get_terminal_size(terminal).columns or _DEFAULT_COLUMNS
                self._drawn = True
                print(f"\r{text[: columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        with self._lock, contextlib.suppress(OSError):
            if self._drawn:
                self._drawn = False
                print(_ERASE, end="", file=sys.stderr, flush=True)

    @contextlib.contextmanager
    def out_of_the_way(self) -> Iterator[None]:
        with self._lock:
            self.erase()
            yield


def _is_in_foreground(terminal: int) -> bool:
    """A command in the background must not draw over the prompt."""
    try:
        return os.tcgetpgrp(terminal) == os.getpgrp()
    except (OSError, AttributeError):  # the terminal or the system has no job control
        return True


status_line = _StatusLine()
