"""One run of a request in a worker process, with its time limit and memory limit enforced."""

import logging
import math
import time
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

import grpc

from denox.jobs.results import InterimResult, is_complete, kind_of, merged, partial_result
from denox.jobs.workers.messages import STOP, Assignment, Report
from denox.jobs.workers.pool import Worker, WorkerPool
from denox.optimizer.core.callback import SolveCallback
from denox.rpc.client.channels import MAX_MESSAGE_BYTES
from denox.rpc.deadline import Deadline
from denox.rpc.errors import StatusError
from denox.rpc.retry import retry_stream
from denox.rpc.telemetry import metrics
from denox.v1 import solve_pb2
from denox.v1.jobs_pb2 import Job, SubmitJobRequest
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveProgress

# The time from asking a worker to stop until it is killed. It is shorter for a cancel, which has
# already spent time coming through the store.
_CANCEL_GRACE_SECONDS, _TIME_LIMIT_GRACE_SECONDS = 1.2, 1.7
_POLL_SECONDS = 0.05
_MEMORY_POLL_SECONDS = 0.1
_CLOCK_SLACK_SECONDS = 0.5
_START_SECONDS = 60
# This many workers may die before they begin, without counting as a crash of the job.
_MOST_START_FAILURES = 3
MAX_POINTS_BYTES = MAX_MESSAGE_BYTES * 7 // 8  # The rest is left for the current plan.
_OUTAGES = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.RESOURCE_EXHAUSTED)

_log = logging.getLogger(__name__)


class CrashError(Exception):
    """The worker died. The message completes the sentence "The worker ..."."""


class NoWorkerError(CrashError):
    """This machine cannot start a worker. The assignment is not at fault."""


class AbandonedError(Exception):
    """The optimizer is stopping, or has lost the job's lease."""


class Attempt:
    def __init__(
        self,
        pool: WorkerPool,
        request: SubmitJobRequest,
        deadline: Deadline,
        job_id: str = "",
        follower: SolveCallback | None = None,
    ) -> None:
        """When `deadline` expires, the worker is asked to stop, and is killed if it does not.

        With a `follower`, the parts include progress. When the follower asks for a stop, the worker
        gets all the time that it needs.
        """
        self._pool, self._deadline, self._kind = pool, deadline, kind_of(request)
        self._assignment = Assignment(
            request.SerializeToString(), job_id, deadline.at, follower is not None
        )
        self._follower = follower or SolveCallback()
        # A job of a kind that this version does not know has no options. It fails before it runs.
        work = getattr(request, self._kind, solve_pb2.SolveRequest())
        self._seconds = work.options.time_limit_seconds or math.inf
        self._began_at = self._asked_at = math.inf
        self._next_memory_check = 0.0
        self._unmerged: list[Job] = []
        self._result_bytes: dict[int, int] = {}  # The size of each point of a frontier.
        self.interim = InterimResult()
        self.abandoned = False  # Set it to have the worker killed at once.
        self.is_partial = False

    def result(self, on_change: Callable[[], None] = lambda: None) -> Job:
        for _ in self.parts(on_change):
            pass
        return self.interim.draft

    def parts(self, on_change: Callable[[], None] = lambda: None) -> Generator[Job, None, None]:
        """Yield the plain call's responses. If `is_partial`, the last one is the whole result.

        Raises StatusError as that call would, or else CrashError or AbandonedError.
        """
        return retry_stream(lambda: self._in_a_worker(on_change), CrashError, self._after_crash)

    def _after_crash(self, crash: CrashError, crashes: int) -> float | None:
        """Try another worker at once, unless this one had begun the assignment."""
        _log.warning("a worker %s", crash)
        metrics.record("denox_worker_crashes", 1)
        return 0 if self._began_at == math.inf and crashes < _MOST_START_FAILURES else None

    def _in_a_worker(self, on_change: Callable[[], None]) -> Generator[Job, None, None]:
        try:
            worker = self._pool.take()
        except OSError as error:
            raise NoWorkerError(f"could not be started: {error.strerror}") from error
        healthy = False
        try:
            for report, content in self._listen(worker):
                if healthy := report in (Report.DONE, Report.FAILED):
                    break
                if part := self._note(report, content, worker):
                    yield part
                # The current plan alone triggers no write to the store, so a short job writes it
                # only once.
                if report in (Report.WAITING, Report.PROGRESS, Report.PART):
                    on_change()
        except OSError:
            raise CrashError(worker.stop()) from None
        finally:
            self._pool.release(worker, healthy=healthy)
        self._merge()
        if healthy and report is Report.FAILED and not self._gave_up_waiting(content[0]):
            raise StatusError(*content)
        if not healthy or report is Report.FAILED:
            yield from self._partial_result()

    def _listen(self, worker: Worker) -> Generator[tuple[Report, Any], None, None]:
        """Yield the worker's reports. Return if it has overrun its time and must be killed."""
        worker.child.send(self._assignment)
        start_by, asked = time.monotonic() + _START_SECONDS, False
        while not self.abandoned:
            if (message := worker.child.receive(_POLL_SECONDS)) is not None:
                yield message
            else:
                self._merge()
            now = time.monotonic()
            if expired := self._deadline.expired:
                self._asked_at = min(self._asked_at, now)
            if not asked and (asked := expired or self._follower.stopped()):
                worker.child.send(STOP)
            limit_at = self._began_at + self._seconds + _TIME_LIMIT_GRACE_SECONDS
            if now > min(limit_at, self._asked_at + _CANCEL_GRACE_SECONDS):
                while (message := worker.child.receive(0)) is not None:
                    yield message
                _log.warning("worker %d has not stopped in time, and is killed", worker.child.pid)
                return
            if self._began_at == math.inf and now > start_by:
                raise CrashError(f"did not start within {_START_SECONDS} s")
            self._check_memory(worker, now)
        raise AbandonedError

    def _check_memory(self, worker: Worker, now: float) -> None:
        if (most_mb := self._pool.memory_mb) and now >= self._next_memory_check:
            self._next_memory_check = now + _MEMORY_POLL_SECONDS
            if worker.resident_mb() > most_mb:
                raise CrashError(f"ran out of memory: it is allowed {most_mb:,} MB")

    def _note(self, report: Report, content: Any, worker: Worker) -> Job | None:
        """Act on one report. Return it as a part if the caller should get it."""
        if report is Report.BEGAN:
            self._began_at = time.monotonic()
            level = logging.INFO if self._assignment.job_id else logging.DEBUG
            _log.log(level, "running in worker %d", worker.child.pid)
        elif report is Report.METRIC:
            metrics.record(*content)
        elif report is Report.WAITING:
            self.interim = replace(self.interim, waiting=content)
        elif report is Report.PROGRESS:
            progress, plan = SolveProgress.FromString(content), self.interim.plan
            if progress.HasField("plan"):
                plan = SolveProgress.FromString(content).plan
                progress.ClearField("plan")
            self.interim = replace(self.interim, progress=progress, plan=plan)
            return Job(progress=progress) if self._assignment.followed else None
        elif report is Report.OUT_OF_MEMORY:
            raise CrashError("ran out of memory")
        else:
            part = Job.FromString(content)
            self._keep(part)
            return part if report is Report.PART else None
        return None

    def _keep(self, part: Job) -> None:
        """Keep a part for the result. A job returns all of a frontier's points in one message."""
        if part.pareto.points and not self._assignment.job_id:
            # A plain call has already sent the points, so keep only whether they had plans.
            kept = Job()
            for point in part.pareto.points:
                plan = Plan() if point.HasField("plan") else None
                kept.pareto.points.add(index=point.index, plan=plan)
            part = kept
        self._result_bytes |= {point.index: point.ByteSize() for point in part.pareto.points}
        if sum(self._result_bytes.values()) > MAX_POINTS_BYTES:
            advice = "Ask for fewer points, or call Pareto, which streams them."
            message = f"The frontier is too large for one message. {advice}"
            raise StatusError(grpc.StatusCode.RESOURCE_EXHAUSTED, message)
        self._unmerged.append(part)

    def _merge(self) -> None:
        """Add new parts to the draft. That copies it, so it is done when idle or at the end."""
        if self._unmerged:
            draft, self._unmerged = merged(self.interim.draft, *self._unmerged), []
            self.interim = replace(self.interim, draft=draft)

    def _gave_up_waiting(self, code: grpc.StatusCode) -> bool:
        """Whether a job was stopped while waiting for a service, and so keeps its best plan."""
        # The worker's clock began a moment before ours.
        late = time.monotonic() + _CLOCK_SLACK_SECONDS > self._began_at + self._seconds
        stopped = late or self._deadline.expired
        return bool(self._assignment.job_id) and code in _OUTAGES and stopped

    def _partial_result(self) -> Generator[Job, None, None]:
        """Yield a result made from the worker's reports, unless it had already answered in full."""
        if is_complete(self.interim.draft):
            return
        cancelled = self._asked_at < self._began_at + self._seconds
        why = solve_pb2.STOP_REASON_CANCELLED if cancelled else solve_pb2.STOP_REASON_TIME_LIMIT
        result = partial_result(self._kind, self.interim, why)
        seconds = max(0.0, time.monotonic() - self._began_at)
        getattr(result, self._kind).statistics.seconds = seconds
        self.interim, self.is_partial = replace(self.interim, draft=result), True
        yield result
