"""The store as runners see it. A job changes only under its lease, or after that has expired."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from denox.jobs.results import InterimResult
from denox.jobs.store.database import Database
from denox.jobs.store.locked_job import LockedJob
from denox.jobs.store.schema import HELD, QUEUED, contents, jobs
from denox.v1.jobs_pb2 import Job
from denox.v1.solve_pb2 import SolveProgress

# This long after a cancel any optimizer ends the job, since the one that runs it may be dead.
CANCEL_SECONDS = 1.7

_BATCH = 200


class Lease(NamedTuple):
    job_id: str
    attempt: int  # This is the fencing token: a later claim of the job has a higher one.


class Claim(NamedTuple):
    lease: Lease
    request: bytes
    earlier: InterimResult  # What the attempts before this one had found.
    queued_seconds: float


class Queue:
    """A method that takes a lease does nothing if the job is no longer held under that lease."""

    def __init__(
        self,
        database: Database,
        lease_seconds: float,
        keep_seconds: float,
        changed: Callable[[str, int], None] = lambda *_: None,
    ) -> None:
        """`changed` is called with a job's id and state after each commit that changes it."""
        self._database, self._now, self._changed = database, database.now, changed
        self._lease_seconds, self._keep_seconds = lease_seconds, keep_seconds

    def claim(self) -> Claim | None:
        """Take the next job in the queue under a new lease."""

        def start(job: LockedJob) -> Claim | None:
            row = job.row
            if not job.start(self._now + self._lease_seconds):
                return None
            lease, request = Lease(row.job_id, row.attempts + 1), job.read(contents.c.request)
            return Claim(lease, request, job.interim(), row.now - row.created_at)

        claims = self._change(jobs.c.state == QUEUED, start, most=1, skip_locked=True)
        return claims[0] if claims else None

    def renew(self, leases: Sequence[Lease]) -> None:
        renewal = jobs.update().values(leased_until=self._now + self._lease_seconds)
        with self._database.writing() as connection:
            connection.execute(renewal.where(_held(leases)))

    def still_held(self, leases: Sequence[Lease]) -> dict[Lease, bool]:
        """Return the leases that still hold, each with whether its job is to be cancelled."""
        query = sa.select(jobs.c.job_id, jobs.c.attempts, jobs.c.cancelled_at).where(_held(leases))
        with self._database.reading() as connection:
            rows = connection.execute(query).all()
        return {Lease(row.job_id, row.attempts): row.cancelled_at is not None for row in rows}

    def report(self, lease: Lease, interim: InterimResult, before: InterimResult) -> None:
        """`before` is what the store already has. Unchanged parts are not written again."""
        self._change(_held([lease]), lambda job: job.report(interim, before))

    def finish(self, lease: Lease, result: Job, progress: SolveProgress) -> None:
        self._change(_held([lease]), lambda job: job.finish(result, progress))

    def fail(self, lease: Lease, code: int, reason: str) -> None:
        """End a job with the error that its solve raised."""
        self._change(_held([lease]), lambda job: job.fail_solve(code, reason))

    def release(self, lease: Lease, why: str = "Its optimizer stopped.") -> None:
        self._change(_held([lease]), lambda job: job.requeue(why))

    def crash(self, lease: Lease, cause: str) -> None:
        """`cause` ends the sentence "Its worker ..."."""
        self._change(_held([lease]), lambda job: job.count_crash(cause))

    def end_if_queued(self, job_id: str) -> None:
        """End a job that has been asked to cancel, unless an optimizer has claimed it."""
        self._change((jobs.c.job_id == job_id) & (jobs.c.state == QUEUED), LockedJob.cancel)

    def end_cancelled(self) -> None:
        """End the cancelled jobs that their own optimizers should have ended by now."""
        self._sweep(jobs.c.cancelled_at < self._now - CANCEL_SECONDS, LockedJob.cancel)

    def requeue_expired_leases(self) -> None:
        self._sweep(jobs.c.leased_until < self._now, LockedJob.count_expired_lease)

    def remove_expired(self) -> None:
        expired = sa.select(jobs.c.number).where(jobs.c.expires_at < self._now).limit(_BATCH)
        with self._database.writing() as connection:
            batch = expired.with_for_update(skip_locked=True)
            connection.execute(jobs.delete().where(jobs.c.number.in_(batch)))

    def count_by_state(self) -> tuple[dict[int, int], float]:
        """Return the number of jobs in each state, and the age in seconds of the oldest queued."""
        counting = sa.select(jobs.c.state, sa.func.count()).group_by(jobs.c.state)
        oldest = sa.select(self._now - sa.func.min(jobs.c.created_at)).where(jobs.c.state == QUEUED)
        with self._database.reading() as connection:
            counts = {row[0]: row[1] for row in connection.execute(counting)}
            return counts, connection.scalar(oldest) or 0.0

    def _sweep(self, condition: Any, change: Callable[[LockedJob], None]) -> None:
        """Change the held jobs that meet the condition. Usually none does, so read first."""
        condition &= jobs.c.state.in_(HELD)
        with self._database.reading() as connection:
            found = connection.scalar(sa.select(sa.exists().where(condition)))
        if found:
            self._change(condition, change, skip_locked=True)

    def _change(
        self, condition: Any, change: Any, most: int = _BATCH, skip_locked: bool = False
    ) -> list[Any]:
        """In one transaction, lock the jobs that meet the condition and call `change` on each."""
        query = sa.select(jobs, self._now.label("now")).where(condition)
        query = query.order_by(jobs.c.turn, jobs.c.number).limit(most)
        with self._database.writing() as connection:
            rows = connection.execute(query.with_for_update(skip_locked=skip_locked)).all()
            locked = [LockedJob(connection, row, self._keep_seconds) for row in rows]
            results = [change(job) for job in locked]
        for job in locked:
            self._changed(job.row.job_id, job.state)
        return results


def _held(leases: Sequence[Lease]) -> sa.ColumnElement[bool]:
    # Only this condition can use an index.
    named = jobs.c.job_id.in_([lease.job_id for lease in leases])
    fenced = sa.tuple_(jobs.c.job_id, jobs.c.attempts).in_([tuple(lease) for lease in leases])
    return named & fenced & jobs.c.state.in_(HELD)
