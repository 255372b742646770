"""Wakes the WatchJob calls of a job when it changes. One query of the store serves all of them."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager


class Watch:
    def __init__(self, job_id: str) -> None:
        self.job_id, self.woken = job_id, threading.Event()
        self.version: int | None = None  # The version of the job that it last read.


class Watchers:
    """Threads may share it, because each operation on its set is atomic."""

    def __init__(self) -> None:
        self._watches: set[Watch] = set()

    @contextmanager
    def watching(self, job_id: str) -> Iterator[Watch]:
        self._watches.add(watch := Watch(job_id))
        try:
            yield watch
        finally:
            self._watches.remove(watch)

    def wake(self, job_id: str | None = None) -> None:
        """Wake the watches of one job, or of all."""
        for watch in self._watches.copy():
            if job_id in (None, watch.job_id):
                watch.woken.set()

    def poll(self, versions: Callable[[Sequence[str]], dict[str, int]]) -> None:
        """Wake the watches that are behind the store, which other optimizers change too."""
        watches = self._watches.copy()
        latest = versions(list({watch.job_id for watch in watches})) if watches else {}
        for watch in watches:
            if watch.version != latest.get(watch.job_id):
                watch.woken.set()
