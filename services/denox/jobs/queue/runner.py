"""The thread that claims jobs from the store, renews their leases and maintains the queue."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from denox.jobs.options import JobOptions
from denox.jobs.queue.run import Run
from denox.jobs.queue.watchers import Watchers
from denox.jobs.store.database import Database
from denox.jobs.store.errors import StoreDownError
from denox.jobs.store.queue import Queue
from denox.jobs.store.repository import JobRepository
from denox.jobs.store.schema import ENDED, HELD, QUEUED
from denox.jobs.workers.pool import WorkerPool
from denox.rpc.telemetry import logs, metrics
from denox.v1.jobs_pb2 import JobState

_TICK_SECONDS = 0.2  # A change that another optimizer makes is seen within this time.
_HOUSEKEEPING_SECONDS = 1.0
_SILENCE_SECONDS = 5.0  # A store that has not answered for this long counts as down.

_log = logging.getLogger(__name__)


class Runner:
    def __init__(self, database: Database, options: JobOptions, pool: WorkerPool, concurrency: int):
        self.repository, self.watchers = JobRepository(database, options.max_queued), Watchers()
        self.queue = Queue(database, options.lease_seconds, options.keep_seconds, self._changed)
        self.draining = False
        self._pool, self._concurrency, self._renewal_seconds = (
            pool,
            concurrency,
            options.lease_seconds / 3,
        )
        self._runs: list[Run] = []
        self._done_at: dict[Callable[[], None], float] = {}
        self._up_since, self._answered_at, self._fault = math.inf, -math.inf, ""
        self._woken, self._closed = threading.Event(), False
        with suppress(StoreDownError):  # The loop keeps trying, and logs why it fails.
            database.prepare()
            self._note_store("")
        self._thread = threading.Thread(target=self._loop, daemon=True)
        self._thread.start()

    def ready(self) -> bool:
        """Whether the store answers. This never blocks."""
        return time.monotonic() - self._answered_at < _SILENCE_SECONDS

    def wake(self) -> None:
        self._woken.set()

    def cancel(self, job_id: str) -> None:
        """If the job runs here, stop it now, without waiting for the next poll of the store."""
        for run in self._runs:
            run.cancelled |= run.lease.job_id == job_id

    def drain(self) -> None:
        """Start no more jobs, and send watchers elsewhere. Jobs under way go on until `close`."""
        self.draining = True
        for run in self._runs:
            run.draining = True
        self.watchers.wake()

    def close(self) -> None:
        self.drain()
        self._closed = True
        self.wake()
        self._thread.join()
        for run in self._runs:
            run.abandon()
        for run in self._runs:
            run.join()

    def _loop(self) -> None:
        while not self._closed:
            self._woken.clear()
            try:
                self._tick()
            except StoreDownError as error:
                self._note_store(str(error) or "no reason given")
                self.watchers.wake()
                time.sleep(_TICK_SECONDS)
            except Exception:
                _log.exception("the job runner met a fault, and goes on")
                time.sleep(_HOUSEKEEPING_SECONDS)
            else:
                self._note_store("")
                self._woken.wait(self._done_at[self._poll_store] + _TICK_SECONDS - time.monotonic())

    def _tick(self) -> None:
        self._runs = [run for run in self._runs if not run.ended]
        self._every(self._renewal_seconds, self._renew)
        self._every(_TICK_SECONDS, self._poll_store)
        for run in self._runs:
            run.report()
        while len(self._runs) < self._concurrency and not self.draining and self._take_job():
            pass
        self._every(_HOUSEKEEPING_SECONDS, self._housekeeping)

    def _every(self, seconds: float, duty: Callable[[], None]) -> None:
        """Call `duty` if it has not been called within the last `seconds`."""
        if (now := time.monotonic()) >= self._done_at.get(duty, -math.inf) + seconds:
            duty()
            self._done_at[duty] = now

    def _renew(self) -> None:
        if self._runs:
            self.queue.renew([run.lease for run in self._runs])

    def _poll_store(self) -> None:
        """Act on what other optimizers have changed, and on leases that they have let expire."""
        held = self.queue.still_held([run.lease for run in self._runs]) if self._runs else {}
        for run in self._runs:
            if run.lease not in held:
                run.abandon()
            elif held[run.lease]:
                run.cancelled = True
        self.queue.end_cancelled()
        # After an outage of the store every lease has expired, so their holders first get time to
        # renew them.
        if self.ready() and time.monotonic() - self._up_since > self._renewal_seconds:
            self.queue.requeue_expired_leases()
        self.watchers.poll(self.repository.versions)

    def _take_job(self) -> bool:
        if (claim := self.queue.claim()) is None:
            return False
        if claim.lease.attempt == 1:
            metrics.record("denox_queue_wait_seconds", max(0, claim.queued_seconds))
        self._runs = [*self._runs, Run(claim, self.queue, self._pool, self.wake)]
        return True

    def _housekeeping(self) -> None:
        self.queue.remove_expired()
        counts, oldest_seconds = self.queue.count_by_state()
        for state in (QUEUED, *HELD, *ENDED):
            metrics.set_gauge("denox_jobs", counts.get(state, 0), _word(state))
        metrics.set_gauge("denox_oldest_queued_seconds", max(0, oldest_seconds))

    def _note_store(self, fault: str) -> None:
        """Record whether the store answers. `fault` says why it does not, or is empty."""
        if fault and fault != self._fault:
            _log.error("the store does not answer: %s", fault)
        elif self._fault and not fault:
            _log.info("the store answers again")
        if not self.ready():
            self._up_since = time.monotonic()
        self._fault, self._answered_at = fault, -math.inf if fault else time.monotonic()
        metrics.set_gauge("denox_store_up", not fault)

    def _changed(self, job_id: str, state: int) -> None:
        self.watchers.wake(job_id)
        if state in ENDED:
            metrics.record("denox_jobs_ended", 1, _word(state))
            with logs.job(job_id):
                _log.info("job %s", _word(state))


def _word(state: int) -> str:
    return JobState.Name(state).removeprefix("JOB_STATE_").lower()
