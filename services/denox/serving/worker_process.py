"""One worker process: the loop that it runs, and the handle that its parent holds.

A message is a batch to run, or is empty to cancel the batch under way.
"""

import pickle
import queue
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, NamedTuple

from denox.serving.child import Child, Parent
from denox.serving.deadline import Deadline

Function = Callable[[Any, Deadline], Any]

# A batch that proves slower than expected comes back unfinished, for other cores to share.
_LONGEST_BATCH_SECONDS = 0.25
_POLL_SECONDS = 0.02


class Outcome(NamedTuple):
    results: list[Any]  # of the batch's first tasks
    seconds: float
    error: Exception | None  # of the task after those


class WorkerProcess:
    def __init__(self) -> None:
        self._child = Child(_work)

    def run(self, function: Function, tasks: Sequence[Any], deadline: Deadline) -> Outcome | None:
        """Run a batch. None if it cannot cross between processes; OSError if the process died."""
        try:
            batch = pickle.dumps((function, tasks, deadline.at), pickle.HIGHEST_PROTOCOL)
        except Exception:
            return None
        self._child.send(batch)
        cancelled = False
        while (answer := self._child.receive(_POLL_SECONDS)) is None:
            if not cancelled and (cancelled := deadline.cancelled()):
                self._child.send(b"")
        try:
            outcome: Outcome | None = pickle.loads(answer)
        except Exception:
            return None
        return outcome

    def stop(self) -> None:
        self._child.stop()


def _work(parent: Parent) -> None:
    batches: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    cancelled = threading.Event()

    def take(batch: bytes) -> None:
        nonlocal cancelled
        if batch:
            cancelled = threading.Event()
            batches.put((batch, cancelled))
        else:
            cancelled.set()

    parent.listen(take)
    import_module("denox.wire.plants")  # every task needs it, and with it numpy and protobuf
    while True:
        parent.send(_answer(*batches.get()))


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
