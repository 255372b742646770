"""Runs tasks on all cores. Threads are enough for that, because the kernel releases the GIL."""

import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from denox.rpc.cores import usable_cores
from denox.rpc.deadline import Deadline

Task = TypeVar("Task")
Result = TypeVar("Result")

_POLL_SECONDS = 0.01


class Threads:
    """Uses up to `cores` threads for each call. The default is all that this process may use."""

    def __init__(self, cores: int | None = None) -> None:
        if cores is not None and cores < 1:
            raise ValueError(f"cores must be at least 1, not {cores}")
        self.cores = cores or usable_cores()

    def map(
        self,
        function: Callable[[Task], Result],
        tasks: Sequence[Task],
        deadline: Deadline | None = None,
        stop: Callable[[], None] = lambda: None,
    ) -> list[Result]:
        """Call `function` for each task, even after the deadline, and return the results in order.

        The first exception cancels the tasks that have not begun, and is raised here. After an
        exception or the deadline `stop` is called, which should make the running tasks end early.
        """
        if deadline is None and min(self.cores, len(tasks)) < 2:
            return [function(task) for task in tasks]
        results: dict[int, Result] = {}
        errors: list[BaseException] = []
        waiting = iter(enumerate(tasks))

        def work() -> None:
            try:
                for at, task in waiting:
                    if errors:
                        return
                    results[at] = function(task)
            except BaseException as error:
                errors.append(error)

        count = min(self.cores, len(tasks))
        threads = [threading.Thread(target=work, daemon=True) for _ in range(count)]
        try:
            for thread in threads:
                thread.start()
            # This thread only watches, so Ctrl-C reaches it however long a task takes.
            for thread in threads:
                while thread.is_alive():
                    if errors or (deadline and deadline.expired):
                        stop()
                    thread.join(_POLL_SECONDS)
        except BaseException as error:
            errors.insert(0, error)
            stop()
        if errors:
            raise errors[0]
        return [results[at] for at in range(len(tasks))]
