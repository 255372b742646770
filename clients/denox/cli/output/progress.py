"""The progress bar of a long call, and a Ctrl-C that asks for the best plan so far."""

import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from denox.cli.output.console import say
from denox.cli.output.terminal import is_terminal, status_line

if TYPE_CHECKING:
    from denox.v1.solve_pb2 import SolveProgress

_QUIET_SECONDS = 0.5  # a call that is over by then shows no bar
_REDRAW_SECONDS = 0.1
_CELLS, _SWEEPER = 16, "###"
_DEFAULT_GAP, _LEAST_GAP = 1e-4, 1e-9
# A solve with no time limit says how it stands after this long, and again whenever that doubles.
_FIRST_NOTE_SECONDS = 10.0
_STOPPING = "Stopping with the best so far. Ctrl-C again quits at once."


class Bar:
    """A progress bar. It fills as the time limit nears, or as the solve's gap approaches `gap`.

    With neither, a block moves to and fro, because the time that a proof takes cannot be predicted.
    """

    def __init__(self, time_limit_seconds: float | None = None, gap: float | None = None) -> None:
        self.stop = threading.Event()
        self.penalised = False  # whether a least-cost solve's objective has a change penalty in it
        self.has_tail = False
        self._limit_seconds, self._gap = time_limit_seconds, gap
        self._began = time.monotonic()
        self._progress: SolveProgress | None = None
        self._next_note_seconds = math.inf  # only a solve that Ctrl-C can stop has notes

    @classmethod
    def of_one_solve(cls, time_limit_seconds: float | None, gap: float | None) -> "Bar":
        return cls(time_limit_seconds, max(_DEFAULT_GAP if gap is None else gap, _LEAST_GAP))

    def update(self, progress: "SolveProgress") -> None:
        self._progress = progress

    def line(self, seconds: float) -> str:
        from denox.report.text.progress import progress_text

        if self.stop.is_set():
            return _STOPPING
        if (share := self._share(seconds)) is None:
            turn = 2 * (_CELLS - len(_SWEEPER))
            step = int(seconds / _REDRAW_SECONDS) % turn
            cells = "-" * min(step, turn - step) + _SWEEPER
        else:
            cells = "#" * int(share * _CELLS)
        progress = self._progress
        figures = progress_text(progress, self.penalised, self.has_tail) if progress else ""
        return f"[{cells:-<{_CELLS}}] {_clock(seconds)}  {figures}"

    def note(self, seconds: float) -> str:
        """What a solve with no time limit may still gain, if it is time to say so."""
        progress = self._progress
        if seconds < self._next_note_seconds or self.stop.is_set() or not progress:
            return ""
        from denox.report.text.progress import left_to_gain, progress_text

        if not (left := left_to_gain(progress)):
            return ""
        self._next_note_seconds = 2 * seconds
        return (
            f"denox: after {_clock(seconds)}, "
            f"{progress_text(progress, self.penalised, self.has_tail)}: {left}. "
            "There is no time limit. Ctrl-C stops and keeps the best plan."
        )

    @contextmanager
    def shown(self) -> Iterator["Bar"]:
        if not is_terminal(sys.stderr) and self._next_note_seconds == math.inf:
            yield self
            return
        ended = threading.Event()
        drawing = threading.Thread(target=self._draw, args=[ended], daemon=True)
        drawing.start()
        try:
            yield self
        finally:
            ended.set()
            drawing.join()
            status_line.erase()

    @contextmanager
    def stoppable(self) -> Iterator["Bar"]:
        """Show the bar. The first Ctrl-C sets `stop`, and the second interrupts as usual."""

        def ask(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.stop.set()

        # A shell makes a background command ignore Ctrl-C. Leave that as it is.
        is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if is_ours := is_ours and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, ask)
            if not self._limit_seconds:
                self._next_note_seconds = _FIRST_NOTE_SECONDS
        try:
            with self.shown():
                yield self
        finally:
            if is_ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    def _draw(self, ended: threading.Event) -> None:
        while not ended.wait(_REDRAW_SECONDS):
            seconds = time.monotonic() - self._began
            if note := self.note(seconds):
                say(note)
            if is_terminal(sys.stderr) and (seconds >= _QUIET_SECONDS or self.stop.is_set()):
                status_line.draw(self.line(seconds))

    def _share(self, seconds: float) -> float | None:
        """How full the bar is, from 0 to 1, or None if there is nothing to measure it by."""
        shares = []
        if self._limit_seconds and self._limit_seconds > 0:
            shares.append(seconds / self._limit_seconds)
        if self._gap and self._gap < 1 and self._progress and self._progress.HasField("gap"):
            # The scale is logarithmic: each tenfold fall of the gap fills as many cells.
            shares.append(math.log(max(self._progress.gap, self._gap), self._gap))
        return min(1.0, max([0.0, *shares])) if shares else None


def _clock(seconds: float) -> str:
    return f"{seconds // 60:.0f}:{int(seconds % 60):02}"
