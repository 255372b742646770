"""One job under this optimizer's lease, from its claim until its outcome is in the store."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from denox.jobs.queue.restarts import better_interim, is_worse_than_earlier
from denox.jobs.results import is_complete, kind_of, partial_result, progress_of
from denox.jobs.store.errors import StoreDownError
from denox.jobs.store.queue import Claim, Queue
from denox.jobs.workers.attempt import AbandonedError, Attempt, CrashError, NoWorkerError
from denox.jobs.workers.pool import WorkerPool
from denox.rpc.deadline import Deadline
from denox.rpc.errors import translate
from denox.rpc.retry import retry
from denox.rpc.telemetry import logs
from denox.rpc.unknown_fields import refuse_unknown_fields
from denox.v1.jobs_pb2 import Job, SubmitJobRequest
from denox.v1.solve_pb2 import STOP_REASON_CANCELLED, STOP_REASON_TIME_LIMIT, SolveProgress

_RETRY_SECONDS = 0.2
_NO_WORKER_SECONDS = 1.0

_log = logging.getLogger(__name__)


class Run:
    def __init__(
        self, claim: Claim, queue: Queue, pool: WorkerPool, wake: Callable[[], None]
    ) -> None:
        """`wake` is called when there is something new to report, and when the run has ended."""
        self.lease, self._queue, self._wake = claim.lease, queue, wake
        self._request = SubmitJobRequest.FromString(claim.request)
        self.cancelled = self.draining = self.ended = False
        deadline = Deadline(cancelled=lambda: self.cancelled)
        self._attempt = Attempt(pool, self._request, deadline, self.lease.job_id)
        self._earlier = self._stored = claim.earlier
        self._seen = self._attempt.interim
        self._solving = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def report(self) -> None:
        """Store the worker's latest interim result.

        The runner's thread calls this, so that a slow store never delays the killing of a worker.
        """
        interim = self._attempt.interim
        if interim is self._seen or not self._solving or is_complete(interim.draft):
            return
        best = better_interim(kind_of(self._request), self._earlier, interim)
        if best != self._stored:
            self._queue.report(self.lease, best, self._stored)
        self._seen, self._stored = interim, best

    def abandon(self) -> None:
        """Kill its worker, and requeue the job if this optimizer still holds the lease."""
        self._attempt.abandoned = True

    def join(self) -> None:
        self._thread.join()

    def _run(self) -> None:
        try:
            with logs.job(self.lease.job_id), suppress(StoreDownError):
                write = self._solve()
                self._solving = False
                # Repeating it is harmless: a write that did commit has also ended the lease.
                retry(write, StoreDownError, self._await_store)
        finally:
            self.ended = True
            self._wake()

    def _solve(self) -> Callable[[], None]:
        """Run the attempt, and return the write that records its outcome."""
        queue, lease = self._queue, self.lease
        try:
            # A newer optimizer on the same store may have accepted the job.
            refuse_unknown_fields(self._request, "optimizer")
            result = self._attempt.result(self._wake)
        except AbandonedError:
            return partial(queue.release, lease)
        # This is not counted as a crash, or the whole queue would fail at once.
        except NoWorkerError as fault:
            return partial(self._release_and_pause, f"Its worker {fault}.")
        except CrashError as crash:
            if self.draining:  # A service manager may signal the workers together with the server.
                return partial(queue.release, lease)
            return partial(queue.crash, lease, str(crash))
        except Exception as error:
            status = translate(error, "The job")
            return partial(queue.fail, lease, status.code().value[0], status.details())
        return partial(queue.finish, lease, *self._outcome(result))

    def _outcome(self, result: Job) -> tuple[Job, SolveProgress]:
        """Return the job's result, and the progress that corresponds to it."""
        request, kind = self._request, kind_of(self._request)
        if is_worse_than_earlier(request, result, self._earlier, cancelled=self.cancelled):
            why = STOP_REASON_CANCELLED if self.cancelled else STOP_REASON_TIME_LIMIT
            return partial_result(kind, self._earlier, why), self._earlier.progress
        # A solve's response is more recent than any of its progress reports.
        if kind == "solve" and not self._attempt.is_partial:
            return result, progress_of(result.solve, request.solve.fleet.settings)
        return result, self._attempt.interim.progress

    def _release_and_pause(self, why: str) -> None:
        self._queue.release(self.lease, why)
        # Keep occupying capacity here, so that another optimizer can claim the job.
        time.sleep(_NO_WORKER_SECONDS)

    def _await_store(self, _: StoreDownError, failures: int) -> float | None:
        if self._attempt.abandoned:
            return None
        if failures == 1:
            _log.warning("holding the job's outcome until the store is back")
        return _RETRY_SECONDS
