"""One worker process: the loop that it runs, and the handle that its parent holds.

They talk over one pipe. A message is a batch to run, or is empty to cancel the batch under way.
When the pipe closes the process ends, so it never outlives its parent.
"""

import os
import pickle
import queue
import signal
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from denox.serving.deadline import Deadline

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Function = Callable[[Any, Deadline], Any]

# A batch that proves slower than expected comes back unfinished, for other cores to share.
_LONGEST_BATCH_SECONDS = 0.25
_POLL_SECONDS = 0.02
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Outcome(NamedTuple):
    results: list[Any]  # of the batch's first tasks
    seconds: float
    error: Exception | None  # of the task after those


class WorkerProcess:
    def __init__(self) -> None:
        import multiprocessing

        from loky.backend.process import LokyProcess

        self._pipe, far_end = multiprocessing.Pipe()
        self._process = LokyProcess(target=_work, args=(far_end,), daemon=True, env=_ONE_THREAD)
        with far_end:
            _shield_from_interrupts()
            self._process.start()

    def run(self, function: Function, tasks: Sequence[Any], deadline: Deadline) -> Outcome | None:
        """Run a batch. None if it cannot cross between processes; OSError if the process died."""
        try:
            batch = pickle.dumps((function, tasks, deadline.at), pickle.HIGHEST_PROTOCOL)
        except Exception:
            return None
        try:
            self._pipe.send_bytes(batch)
            while not self._pipe.poll(_POLL_SECONDS):
                if deadline.cancelled():
                    self._pipe.send_bytes(b"")
                    break
            answer = self._pipe.recv_bytes()
        except EOFError as error:
            raise BrokenPipeError("the worker process ended") from error
        try:
            outcome: Outcome | None = pickle.loads(answer)
        except Exception:
            return None
        return outcome

    def stop(self) -> None:
        self._process.terminate()
        self._process.join()


def _shield_from_interrupts() -> None:
    """Ctrl-C goes to the whole process group. Children of this thread will never see it."""
    if os.name == "posix":
        from multiprocessing import resource_tracker

        from loky.backend import resource_tracker as loky_tracker

        # loky needs both trackers, and starting one unblocks the signal.
        resource_tracker.ensure_running()
        loky_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _work(pipe: "Connection") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    batches: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, batches), daemon=True).start()
    while True:
        try:
            pipe.send_bytes(_answer(*batches.get()))
        except OSError:
            return


def _listen(pipe: "Connection", batches: queue.SimpleQueue[tuple[bytes, threading.Event]]) -> None:
    cancelled = threading.Event()
    try:
        while True:
            if batch := pipe.recv_bytes():
                cancelled = threading.Event()
                batches.put((batch, cancelled))
            else:
                cancelled.set()
    finally:
        os._exit(0)


def _answer(batch: bytes, cancelled: threading.Event) -> bytes:
    try:
        function, tasks, at = pickle.loads(batch)
        outcome = _run(function, tasks, Deadline(at, cancelled.is_set))
        return pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL)
    except Exception:
        return pickle.dumps(None)


def _run(function: Function, tasks: Sequence[Any], deadline: Deadline) -> Outcome:
    results, began = [], time.monotonic()
    for task in tasks:
        try:
            results.append(function(task, deadline))
        except Exception as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            return Outcome(results, time.monotonic() - began, error)
        if time.monotonic() - began > _LONGEST_BATCH_SECONDS:
            break
    return Outcome(results, time.monotonic() - began, None)
