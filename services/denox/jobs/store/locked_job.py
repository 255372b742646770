"""The state transitions of one job, made while its row is locked."""

from typing import Any

import sqlalchemy as sa

from denox.jobs.results import InterimResult, kind_of, partial_result
from denox.jobs.store.schema import QUEUED, contents, jobs
from denox.optimizer.operations import OPERATIONS
from denox.v1 import jobs_pb2 as api
from denox.v1.jobs_pb2 import Job, SubmitJobRequest
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import STOP_REASON_CANCELLED, SolveProgress

MOST_CRASHES = 3
# An expired lease is seldom the job's fault. But a job that kills its optimizer must end too.
MOST_EXPIRED_LEASES = 10

_INTERNAL, _ABORTED = 13, 10  # These are gRPC's status codes.


class LockedJob:
    """Once a job has been asked to cancel, it neither runs again nor fails: it ends cancelled."""

    def __init__(self, connection: sa.Connection, row: Any, keep_seconds: float) -> None:
        self._connection, self._keep_seconds = connection, keep_seconds
        self.row = row  # The row as it was read, with the database's time in `now`.
        self.state: int = row.state
        self._progress = SolveProgress.FromString(row.progress or b"")
        self._cancelled = row.cancelled_at is not None

    def set(self, **values: Any) -> None:
        self.state = values.get("state", self.state)
        if "reason" in values:
            # PostgreSQL's text cannot hold NUL.
            values["reason"] = values["reason"].replace("\0", "")
        update = jobs.update().where(jobs.c.number == self.row.number)
        self._connection.execute(update.values(version=self.row.version + 1, **values))

    def read(self, column: "sa.Column[bytes]") -> bytes:
        query = sa.select(column).where(contents.c.number == self.row.number)
        return self._connection.scalar(query) or b""

    def interim(self) -> InterimResult:
        """Return what its worker last reported."""
        if not self.row.attempts:
            return InterimResult()
        plan, draft = self.read(contents.c.plan), Job.FromString(self.read(contents.c.result))
        return InterimResult(self._progress, Plan.FromString(plan) if plan else None, draft)

    def start(self, leased_until: Any) -> bool:
        """Begin another attempt, and return whether that was possible."""
        if self._cancelled:  # The optimizer that took the cancel died before it could end the job.
            self.cancel()
            return False
        times = {"started_at": self.row.started_at or self.row.now, "leased_until": leased_until}
        self.set(state=api.JOB_STATE_RUNNING, reason="", attempts=self.row.attempts + 1, **times)
        return True

    def report(self, interim: InterimResult, before: InterimResult) -> None:
        values: dict[str, Any] = {
            "state": api.JOB_STATE_WAITING if interim.waiting else api.JOB_STATE_RUNNING,
            "reason": interim.waiting,
            "progress": interim.progress.SerializeToString(),
        }
        if interim.plan is not None and interim.plan is not before.plan:
            values["plan_version"] = self.row.version + 1
            self._write(plan=interim.plan.SerializeToString())
        if interim.draft is not before.draft:
            self._write(result=interim.draft.SerializeToString())
        self.set(**values)

    def finish(self, result: Job, progress: SolveProgress) -> None:
        state = api.JOB_STATE_CANCELLED if self._cancelled else api.JOB_STATE_SUCCEEDED
        self.end(state, result, progress=progress.SerializeToString())

    def requeue(self, why: str, **counts: int) -> None:
        if self._cancelled:
            self.cancel()
        else:
            reason = f"{why} It will run again."
            self.set(state=QUEUED, turn=0, reason=reason, leased_until=None, **counts)

    def count_crash(self, cause: str) -> None:
        if (crashes := self.row.crashes + 1) < MOST_CRASHES:
            self.requeue(f"Its worker {cause}.", crashes=crashes)
        else:
            self.fail(_INTERNAL, f"Its worker ended {crashes} times. The last one {cause}.")

    def count_expired_lease(self) -> None:
        if (lapses := self.row.lapses + 1) < MOST_EXPIRED_LEASES:
            self.requeue("Its optimizer was lost.", lapses=lapses)
        else:
            self.fail(_ABORTED, f"Its optimizer was lost {lapses} times while it ran.")

    def fail_solve(self, code: int, reason: str) -> None:
        """Also withdraw its bound: the error may be that the bound has been found wrong."""
        self._progress.ClearField("bound")
        self._progress.ClearField("gap")
        self.set(progress=self._progress.SerializeToString())
        self.fail(code, reason)

    def fail(self, code: int, reason: str) -> None:
        if self._cancelled:
            self.cancel()
        else:
            self.end(api.JOB_STATE_FAILED, None, error_code=code, reason=reason)

    def cancel(self) -> None:
        """End it as cancelled. If it had begun, its last report becomes a partial result."""
        result, request = None, self.read(contents.c.request) if self.row.attempts else b""
        # A kind that only a newer optimizer knows gets no result here.
        if (kind := kind_of(SubmitJobRequest.FromString(request))) in OPERATIONS:
            result = partial_result(kind, self.interim(), STOP_REASON_CANCELLED)
        self.end(api.JOB_STATE_CANCELLED, result)

    def end(self, state: int, result: Job | None, reason: str = "", **values: Any) -> None:
        self._write(plan=None, result=None if result is None else result.SerializeToString())
        times = {"ended_at": self.row.now, "expires_at": self.row.now + self._keep_seconds}
        self.set(state=state, reason=reason, leased_until=None, **times, **values)

    def _write(self, **values: bytes | None) -> None:
        update = contents.update().where(contents.c.number == self.row.number)
        self._connection.execute(update.values(**values))
