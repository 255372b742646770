"""The moves of one job from state to state, while its row is locked."""

from typing import Any

import sqlalchemy as sa

from denox.jobs.results import InterimResult, kind_of, partial_result
from denox.jobs.store.schema import QUEUED, contents, jobs
from denox.v1 import jobs_pb2
from denox.v1.jobs_pb2 import Job, SubmitJobRequest
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import STOP_REASON_CANCELLED, SolveProgress


class LockedJob:
    """Once a job is asked to stop, it neither runs again nor fails: it ends as cancelled."""

    def __init__(self, connection: sa.Connection, row: Any, keep_seconds: float) -> None:
        self._connection, self._keep_seconds = connection, keep_seconds
        self.row = row  # as it was, with the database's time in `now`
        self.state: int = row.state

    def set(self, **values: Any) -> None:
        self.state = values.get("state", self.state)
        if "reason" in values:
            values["reason"] = values["reason"].replace("\0", "")  # PostgreSQL's text has none
        update = jobs.update().where(jobs.c.number == self.row.number)
        self._connection.execute(update.values(version=self.row.version + 1, **values))

    def read(self, column: "sa.Column[bytes]") -> bytes:
        query = sa.select(column).where(contents.c.number == self.row.number)
        return self._connection.scalar(query) or b""

    def interim(self) -> InterimResult:
        """Those of its last report."""
        if not self.row.attempts:
            return InterimResult()
        plan = self.read(contents.c.plan)
        return InterimResult(
            SolveProgress.FromString(self.row.progress or b""),
            Plan.FromString(plan) if plan else None,
            Job.FromString(self.read(contents.c.result)),
        )

    def report(self, interim: InterimResult, before: InterimResult) -> None:
        values: dict[str, Any] = {
            "state": jobs_pb2.JOB_STATE_WAITING if interim.waiting else jobs_pb2.JOB_STATE_RUNNING,
            "reason": interim.waiting,
            "progress": interim.progress.SerializeToString(),
        }
        if interim.plan is not None and interim.plan is not before.plan:
            values["plan_version"] = self.row.version + 1
            self._write(plan=interim.plan.SerializeToString())
        if interim.draft is not before.draft:
            self._write(result=interim.draft.SerializeToString())
        self.set(**values)

    def requeue(self, reason: str, **counts: int) -> None:
        if self.row.cancelled_at is not None:
            self.cancel()
        else:
            self.set(state=QUEUED, turn=0, reason=reason, leased_until=None, **counts)

    def fail(self, code: int, reason: str) -> None:
        if self.row.cancelled_at is not None:
            self.cancel()
        else:
            self.end(jobs_pb2.JOB_STATE_FAILED, None, error_code=code, reason=reason)

    def cancel(self) -> None:
        """End it as cancelled, with a result made from its last report."""
        result = None
        if self.row.attempts:
            kind = kind_of(SubmitJobRequest.FromString(self.read(contents.c.request)))
            result = partial_result(kind, self.interim(), STOP_REASON_CANCELLED)
        self.end(jobs_pb2.JOB_STATE_CANCELLED, result)

    def end(self, state: int, result: Job | None, reason: str = "", **values: Any) -> None:
        self._write(plan=None, result=None if result is None else result.SerializeToString())
        times = {"ended_at": self.row.now, "expires_at": self.row.now + self._keep_seconds}
        self.set(state=state, reason=reason, leased_until=None, **times, **values)

    def _write(self, **values: bytes | None) -> None:
        update = contents.update().where(contents.c.number == self.row.number)
        self._connection.execute(update.values(**values))
