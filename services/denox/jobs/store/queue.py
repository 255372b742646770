"""The store as runners see it. A job changes only under its lease, or once that has lapsed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import sqlalchemy as sa

from denox.jobs.results import InterimResult
from denox.jobs.store.database import Database
from denox.jobs.store.locked_job import LockedJob
from denox.jobs.store.schema import HELD, QUEUED, contents, jobs
from denox.v1 import jobs_pb2
from denox.v1.jobs_pb2 import Job
from denox.v1.solve_pb2 import SolveProgress

MOST_CRASHES = 3
# A lapse is seldom the job's fault. But one that takes down its whole optimizer must end too.
MOST_LAPSES = 10
# After this a cancelled job is ended by whoever sees it, since its optimizer may be dead.
CANCEL_SECONDS = 1.7

_INTERNAL, _ABORTED = 13, 10  # gRPC's status codes
_BATCH = 200


class Lease(NamedTuple):
    job_id: str
    attempt: int


class Claim(NamedTuple):
    lease: Lease
    request: bytes
    earlier: InterimResult  # of the attempts before this one
    queued_seconds: float


class Queue:
    """A method that takes a lease does nothing if the job is no longer held under it."""

    def __init__(
        self,
        database: Database,
        lease_seconds: float,
        keep_seconds: float,
        changed: Callable[[str, int], None] = lambda *_: None,
    ) -> None:
        """`changed` gets a job's id and state, after each commit that watchers should see."""
        self._database, self._now, self._changed = database, database.now, changed
        self._lease_seconds, self._keep_seconds = lease_seconds, keep_seconds

    def claim(self) -> Claim | None:
        with self._changing(jobs.c.state == QUEUED, most=1, skip_locked=True) as locked:
            for job in locked:
                row = job.row
                if row.cancelled_at is not None:  # Whoever asked has not lived to end it.
                    job.cancel()
                    break
                job.set(
                    state=jobs_pb2.JOB_STATE_RUNNING,
                    reason="",
                    attempts=row.attempts + 1,
                    started_at=row.started_at or self._now,
                    leased_until=self._now + self._lease_seconds,
                )
                lease, request = (
                    Lease(row.job_id, row.attempts + 1),
                    job.read(contents.c.request),
                )
                return Claim(lease, request, job.interim(), row.now - row.created_at)
        return None

    def renew(self, leases: Sequence[Lease]) -> None:
        renewal = jobs.update().values(leased_until=self._now + self._lease_seconds)
        with self._database.writing() as connection:
            connection.execute(renewal.where(_held(leases)))

    def still_held(self, leases: Sequence[Lease]) -> dict[Lease, bool]:
        """The leases that still hold, each with whether its job is to be cancelled."""
        query = sa.select(jobs.c.job_id, jobs.c.attempts, jobs.c.cancelled_at).where(_held(leases))
        with self._database.reading() as connection:
            rows = connection.execute(query).all()
        return {Lease(row.job_id, row.attempts): row.cancelled_at is not None for row in rows}

    def report(self, lease: Lease, interim: InterimResult, before: InterimResult) -> None:
        """`before` is what the store has. Unchanged parts are not written."""
        with self._changing(_held([lease])) as locked:
            for job in locked:
                job.report(interim, before)

    def finish(self, lease: Lease, result: Job, progress: SolveProgress) -> None:
        with self._changing(_held([lease])) as locked:
            for job in locked:
                asked = job.row.cancelled_at is not None
                state = jobs_pb2.JOB_STATE_CANCELLED if asked else jobs_pb2.JOB_STATE_SUCCEEDED
                job.end(state, result, progress=progress.SerializeToString())

    def fail(self, lease: Lease, code: int, reason: str) -> None:
        with self._changing(_held([lease])) as locked:
            for job in locked:
                job.fail(code, reason)

    def release(self, lease: Lease, why: str = "Its optimizer stopped.") -> None:
        with self._changing(_held([lease])) as locked:
            for job in locked:
                job.requeue(f"{why} It will run again.")

    def crash(self, lease: Lease, cause: str) -> None:
        """`cause` ends the sentence "Its worker ..."."""
        with self._changing(_held([lease])) as locked:
            for job in locked:
                if (crashes := job.row.crashes + 1) < MOST_CRASHES:
                    job.requeue(f"Its worker {cause}. It will run again.", crashes=crashes)
                else:
                    reason = f"Its worker ended {crashes} times. The last one {cause}."
                    job.fail(_INTERNAL, reason)

    def end_if_queued(self, job_id: str) -> None:
        """End a job that has been asked to cancel, unless an optimizer has it."""
        with self._changing((jobs.c.job_id == job_id) & (jobs.c.state == QUEUED)) as locked:
            for job in locked:
                job.cancel()

    def end_cancelled(self) -> None:
        """End the cancelled jobs that their own optimizers should have ended by now."""
        overdue = jobs.c.state.in_(HELD) & (jobs.c.cancelled_at < self._now - CANCEL_SECONDS)
        if self._any(overdue):
            with self._changing(overdue, skip_locked=True) as locked:
                for job in locked:
                    job.cancel()

    def requeue_expired_leases(self) -> None:
        lapsed = jobs.c.state.in_(HELD) & (jobs.c.leased_until < self._now)
        if not self._any(lapsed):
            return
        with self._changing(lapsed, skip_locked=True) as locked:
            for job in locked:
                if (lapses := job.row.lapses + 1) < MOST_LAPSES:
                    job.requeue("Its optimizer was lost. It will run again.", lapses=lapses)
                else:
                    job.fail(_ABORTED, f"Its optimizer was lost {lapses} times while it ran.")

    def remove_expired(self) -> None:
        expired = sa.select(jobs.c.number).where(jobs.c.expires_at < self._now).limit(_BATCH)
        with self._database.writing() as connection:
            batch = expired.with_for_update(skip_locked=True)
            connection.execute(jobs.delete().where(jobs.c.number.in_(batch)))

    def count_by_state(self) -> tuple[dict[int, int], float]:
        """Jobs by state, and the age in seconds of the oldest that is queued."""
        counting = sa.select(jobs.c.state, sa.func.count()).group_by(jobs.c.state)
        oldest = sa.select(self._now - sa.func.min(jobs.c.created_at)).where(jobs.c.state == QUEUED)
        with self._database.reading() as connection:
            counts = {row[0]: row[1] for row in connection.execute(counting)}
            return counts, connection.scalar(oldest) or 0.0

    def _any(self, condition: Any) -> bool:
        with self._database.reading() as connection:
            return bool(connection.scalar(sa.select(sa.exists().where(condition))))

    @contextmanager
    def _changing(
        self, condition: Any, most: int = _BATCH, skip_locked: bool = False
    ) -> Iterator[list[LockedJob]]:
        """The jobs that meet the condition, in the queue's order, locked until the commit."""
        query = sa.select(jobs, self._now.label("now")).where(condition)
        query = query.order_by(jobs.c.turn, jobs.c.number).limit(most)
        with self._database.writing() as connection:
            rows = connection.execute(query.with_for_update(skip_locked=skip_locked)).all()
            locked = [LockedJob(connection, row, self._keep_seconds) for row in rows]
            yield locked
        for job in locked:
            self._changed(job.row.job_id, job.state)


def _held(leases: Sequence[Lease]) -> sa.ColumnElement[bool]:
    named = jobs.c.job_id.in_([lease.job_id for lease in leases])  # this one has an index
    fenced = sa.tuple_(jobs.c.job_id, jobs.c.attempts).in_([tuple(lease) for lease in leases])
    return named & fenced & jobs.c.state.in_(HELD)
