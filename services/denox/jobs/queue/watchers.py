"""Wakes the watches of a job when it changes. One query serves all of them."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager


class Watch:
    def __init__(self) -> None:
        self.version: int | None = None  # the last that it has read
        self.woken = threading.Event()


class Watchers:
    def __init__(self) -> None:
        self._watches: dict[str, set[Watch]] = {}
        self._lock = threading.Lock()

    @contextmanager
    def watching(self, job_id: str) -> Iterator[Watch]:
        watch = Watch()
        with self._lock:
            self._watches.setdefault(job_id, set()).add(watch)
        try:
            yield watch
        finally:
            with self._lock:
                self._watches[job_id].remove(watch)
                if not self._watches[job_id]:
                    del self._watches[job_id]

    def wake(self, job_id: str | None = None) -> None:
        """Wake the watches of one job, or of all."""
        with self._lock:
            for watched in list(self._watches) if job_id is None else [job_id]:
                for watch in self._watches.get(watched, ()):
                    watch.woken.set()

    def poll(self, versions: Callable[[Sequence[str]], dict[str, int]]) -> None:
        """Wake the watches that are behind the store, which other optimizers change too."""
        with self._lock:
            watches = {job_id: list(some) for job_id, some in self._watches.items()}
        latest = versions(list(watches)) if watches else {}
        for job_id, some in watches.items():
            for watch in some:
                if watch.version != latest.get(job_id):
                    watch.woken.set()
