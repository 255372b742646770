"""Spreads tasks over the cores, without ever making a short job wait for a process to start."""

import atexit
import logging
import threading
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from denox.serving.backlog import Backlog
from denox.serving.cores import usable_cores
from denox.serving.deadline import Deadline
from denox.serving.turns import Turns
from denox.serving.worker_process import Function, WorkerProcess

Task = TypeVar("Task")
Result = TypeVar("Result")

# About what a process takes to start. Work that has lasted this long is likely to last as long
# again, and so is work on this many plants.
_WORTH_PROCESSES_SECONDS = 0.2
_WORTH_PROCESSES_TASKS = 12
_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 60.0

_log = logging.getLogger(__name__)


class Workers:
    """The calling thread and up to `cores` - 1 processes. Default: the cores that we may use."""

    def __init__(self, cores: int | None = None) -> None:
        if cores is not None and cores < 1:
            raise ValueError(f"cores must be at least 1, not {cores}")
        self._cores = cores
        self._busy_seconds = 0.0
        self._feeders = 0
        self._turns = Turns()  # of the callers, at this process's one core
        self._backlogs: list[Backlog] = []
        self._changed = threading.Condition()
        self._closed = threading.Event()
        self._processes: set[WorkerProcess] = set()
        self._starting = threading.Lock()  # held while a process is started or stopped

    def map(
        self,
        function: Callable[[Task, Deadline], Result],
        tasks: Sequence[Task],
        deadline: Deadline,
    ) -> list[Result]:
        """Call `function(task, deadline)` for each task, even past the deadline, and keep order.

        The first exception cancels the other tasks and is raised here. A task is run again if its
        process dies, so it must have no side effects.
        """
        backlog = Backlog(function, tasks, deadline)
        if len(tasks) < 2 or self._cores == 1 or self._closed.is_set():
            return backlog.finish(self._turns)
        delay = max(0.0, _WORTH_PROCESSES_SECONDS - self._busy_seconds)
        growth = threading.Timer(
            delay * (len(tasks) < _WORTH_PROCESSES_TASKS), self._grow, [len(tasks)]
        )
        growth.daemon = True
        began = time.monotonic()
        with self._changed:
            self._backlogs.append(backlog)
            self._changed.notify_all()
        try:
            if self._feeders + 1 < min(len(tasks), self._cores or len(tasks)):
                growth.start()
            return backlog.finish(self._turns)
        finally:
            growth.cancel()
            with self._changed:
                self._backlogs.remove(backlog)
                self._busy_seconds += time.monotonic() - began

    def expect(self, tasks: int) -> None:
        """Start the processes now if this many tasks are worth them, while the caller prepares."""
        if tasks >= _WORTH_PROCESSES_TASKS:
            self._grow(tasks)

    def close(self) -> None:
        """End the processes. Maps still work, in their callers' threads."""
        self._closed.set()
        with self._changed:
            self._changed.notify_all()
        with self._starting:
            while self._processes:
                self._processes.pop().stop()
        atexit.unregister(self.close)

    def _grow(self, tasks: int) -> None:
        with self._changed:
            self._cores = self._cores or usable_cores()
            while self._feeders + 1 < min(tasks, self._cores) and not self._closed.is_set():
                if not self._feeders:
                    atexit.register(self.close)
                self._feeders += 1
                threading.Thread(target=self._keep_process, daemon=True).start()

    def _keep_process(self) -> None:
        """Keep one process at work, and replace it if it dies."""
        pause = _FIRST_PAUSE_SECONDS
        while True:
            began = time.monotonic()
            try:
                self._run_process()
            except Exception as error:
                if not self._closed.is_set():
                    _log.info("A worker process failed, and its tasks go to others: %s", error)
            if time.monotonic() - began > _LONGEST_PAUSE_SECONDS:
                pause = _FIRST_PAUSE_SECONDS
            if self._closed.wait(pause) or not self._await_backlog({}):
                return
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _run_process(self) -> None:
        with self._starting:
            if self._closed.is_set():
                return
            process = WorkerProcess()
            self._processes.add(process)
        try:
            self._feed(process)
        finally:
            with self._starting:
                self._processes.discard(process)
                process.stop()

    def _feed(self, process: WorkerProcess) -> None:
        usable: dict[Function, bool] = {}
        while backlog := self._await_backlog(usable):
            function = backlog.function
            if function not in usable:
                # An empty batch makes it import the function while it holds no task.
                usable[function] = process.run(function, [], Deadline()) is not None
            elif batch := backlog.lend(self._feeders + 1):
                outcome = None
                try:
                    tasks = [backlog.tasks[index] for index in batch]
                    outcome = process.run(function, tasks, backlog.deadline)
                finally:
                    backlog.settle(batch, outcome)
                usable[function] = outcome is not None

    def _await_backlog(self, usable: dict[Function, bool]) -> Backlog | None:
        """A map with tasks to spare, taking turns among the maps. None once closed."""
        with self._changed:
            self._changed.notify_all()  # The last batch may have put tasks back.
            while not self._closed.is_set():
                for backlog in self._backlogs:
                    if usable.get(backlog.function, True) and backlog.worth_sharing:
                        self._backlogs.remove(backlog)
                        self._backlogs.append(backlog)
                        return backlog
                self._changed.wait()
        return None
