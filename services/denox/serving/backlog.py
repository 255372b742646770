"""The tasks of one map, shared between the calling thread and the worker processes."""

import threading
import time
from collections import deque
from collections.abc import Sequence
from typing import Any

from denox.serving.deadline import Deadline
from denox.serving.turns import Turns
from denox.serving.worker_process import Function, Outcome

# Long enough to hide a round trip, which waits for the caller's GIL several times.
_BATCH_SECONDS = 0.15


class Backlog:
    def __init__(self, function: Function, tasks: Sequence[Any], deadline: Deadline) -> None:
        self.function, self.tasks = function, tasks
        # The deadline must not refer to self: that cycle would keep every task and result alive.
        self._ended = ended = threading.Event()
        self.deadline = Deadline(deadline.at, lambda: ended.is_set() or deadline.cancelled())
        self._waiting = deque(range(len(tasks)))
        self._results: dict[int, Any] = {}
        self._seconds = 0.0
        self._error: Exception | None = None
        self._changed = threading.Condition()

    @property
    def worth_sharing(self) -> bool:
        """Past the deadline tasks return at once, and sending them away would only be slower."""
        return bool(self._waiting) and not self.deadline.expired

    def finish(self, turns: Turns) -> list[Any]:
        """Run tasks in this thread until all have a result, from here or from elsewhere."""
        try:
            while self._await_task():
                # The task is picked only then, so that a process may take it in the meantime.
                with turns.turn():
                    self._run_one()
            return [self._results[index] for index in range(len(self.tasks))]
        finally:
            self._ended.set()

    def lend(self, cores: int) -> list[int]:
        """Take a batch. Batches shrink towards the end, so that all cores finish together."""
        with self._changed:
            fitting = _BATCH_SECONDS * len(self._results) / max(self._seconds, 1e-9)
            size = max(1, int(min(fitting, len(self._waiting) / (cores + 1))))
            return [self._waiting.popleft() for _ in range(min(size, len(self._waiting)))]

    def settle(self, batch: list[int], outcome: Outcome | None) -> None:
        """Keep what a batch gave, and put back the tasks that it did not finish."""
        results, seconds, error = outcome or Outcome([], 0.0, None)
        with self._changed:
            self._results.update(zip(batch, results, strict=False))
            self._waiting.extendleft(reversed(batch[len(results) :]))
            self._seconds += seconds
            if error is not None and self._error is None:
                self._error = error
                self._ended.set()
            self._changed.notify()

    def _await_task(self) -> bool:
        """False once every task has its result."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or len(self._results) == len(self.tasks))
            if self._error is not None:
                raise self._error
            return bool(self._waiting)

    def _run_one(self) -> None:
        with self._changed:
            if self._error is not None or not self._waiting:
                return
            index = self._waiting.popleft()
        began = time.monotonic()
        result = self.function(self.tasks[index], self.deadline)
        self.settle([index], Outcome([result], time.monotonic() - began, None))
