"""The store as callers see it. Each caller can reach only its own jobs."""

import hashlib
import uuid
from collections.abc import Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from denox.jobs.results import kind_of
from denox.jobs.store.database import Database
from denox.jobs.store.errors import (
    NoSuchJobError,
    NotEndedError,
    QueueFullError,
    RequestIdTakenError,
)
from denox.jobs.store.schema import ENDED, QUEUED, contents, jobs
from denox.v1.jobs_pb2 import Job, JobKind, SubmitJobRequest

_TIMES = {
    "create_time": "created_at",
    "start_time": "started_at",
    "end_time": "ended_at",
    "expire_time": "expires_at",
}


class Snapshot(NamedTuple):
    job: Job
    version: int


class JobRepository:
    def __init__(self, database: Database, max_queued: int) -> None:
        self._database, self._max_queued = database, max_queued
        self._kept = sa.or_(jobs.c.expires_at.is_(None), jobs.c.expires_at > database.now)

    def submit(self, caller: str, request: SubmitJobRequest) -> Job:
        body = request.SerializeToString(deterministic=True)
        try:
            return self._submit(caller, request, body)
        # Another call inserted the same request_id at the same moment.
        except sa.exc.IntegrityError:
            return self._submit(caller, request, body)

    def get(self, caller: str, job_id: str, plan_since: int | None = None) -> Snapshot:
        """Return the job with its result, and its best plan if newer than version `plan_since`."""
        result = sa.case((jobs.c.state.in_(ENDED), contents.c.result)).label("result")
        is_news = sa.false() if plan_since is None else jobs.c.plan_version > plan_since
        plan = sa.case((is_news, contents.c.plan)).label("plan")
        query = sa.select(jobs, result, plan).join(contents)
        with self._database.reading() as connection:
            row = self._find(connection, query, caller, job_id)
        job = _job(row)
        job.MergeFromString(row.result or b"")
        if row.plan:
            job.progress.plan.ParseFromString(row.plan)
        return Snapshot(job, row.version)

    def request(self, caller: str, job_id: str) -> SubmitJobRequest:
        """Return the request that the job was submitted with."""
        query = sa.select(contents.c.request).join(jobs)
        with self._database.reading() as connection:
            row = self._find(connection, query, caller, job_id)
        return SubmitJobRequest.FromString(row.request)

    def page(
        self, caller: str, states: Sequence[int], size: int, before: int | None
    ) -> tuple[list[Job], int | None]:
        """Return a page of jobs, newest first, and the `before` of the next page, if any."""
        query = sa.select(jobs).where(jobs.c.caller == caller, self._kept)
        if states:
            query = query.where(jobs.c.state.in_(set(states)))
        if before is not None:
            query = query.where(jobs.c.number < before)
        with self._database.reading() as connection:
            rows = connection.execute(query.order_by(jobs.c.number.desc()).limit(size + 1)).all()
        following = rows[size - 1].number if len(rows) > size else None
        return [_job(row) for row in rows[:size]], following

    def ask_to_cancel(self, caller: str, job_id: str) -> Job:
        asking = jobs.update().values(cancelled_at=self._database.now)
        with self._database.writing() as connection:
            row = self._find(connection, sa.select(jobs).with_for_update(), caller, job_id)
            if row.state not in ENDED and row.cancelled_at is None:
                connection.execute(asking.where(jobs.c.number == row.number))
        return _job(row)

    def delete(self, caller: str, job_id: str) -> None:
        with self._database.writing() as connection:
            row = self._find(connection, sa.select(jobs), caller, job_id)
            if row.state not in ENDED:
                raise NotEndedError
            connection.execute(jobs.delete().where(jobs.c.number == row.number))

    def versions(self, job_ids: Sequence[str]) -> dict[str, int]:
        query = sa.select(jobs.c.job_id, jobs.c.version).where(jobs.c.job_id.in_(job_ids))
        with self._database.reading() as connection:
            return {row.job_id: row.version for row in connection.execute(query)}

    def _find(self, connection: sa.Connection, query: Any, caller: str, job_id: str) -> Any:
        own = query.where(jobs.c.job_id == job_id, jobs.c.caller == caller, self._kept)
        if (row := connection.execute(own).first()) is None:
            raise NoSuchJobError
        return row

    def _submit(self, caller: str, request: SubmitJobRequest, body: bytes) -> Job:
        digest = hashlib.sha256(body).digest()
        with self._database.writing() as connection:
            if request.request_id and (row := self._earlier(connection, caller, request)):
                if row.digest != digest:
                    raise RequestIdTakenError
                return _job(row)
            job_id = str(uuid.uuid4())
            insert = jobs.insert().values(
                job_id=job_id,
                caller=caller,
                request_id=request.request_id or None,
                digest=digest,
                kind=JobKind.Value(f"JOB_KIND_{kind_of(request).upper()}"),
                state=QUEUED,
                turn=self._next_turn(connection, caller),
                created_at=self._database.now,
            )
            connection.execute(insert)
            row = self._find(connection, sa.select(jobs), caller, job_id)
            connection.execute(contents.insert().values(number=row.number, request=body))
        return _job(row)

    def _earlier(self, connection: sa.Connection, caller: str, request: SubmitJobRequest) -> Any:
        """Return the caller's job with this request id. One that has expired is deleted instead."""
        same = (jobs.c.caller == caller) & (jobs.c.request_id == request.request_id)
        row = connection.execute(sa.select(jobs, self._kept.label("kept")).where(same)).first()
        if row is None or row.kept:
            return row
        connection.execute(jobs.delete().where(jobs.c.number == row.number))
        return None

    def _next_turn(self, connection: sa.Connection, caller: str) -> int:
        """Return a new job's position in the queue, which is served in rounds called turns.

        A caller has one job in each turn, so one caller's backlog does not delay the others.
        """
        own_turn = sa.case((jobs.c.caller == caller, jobs.c.turn))
        any_turn = sa.func.nullif(jobs.c.turn, 0)
        query = sa.select(sa.func.count(), sa.func.min(any_turn), sa.func.max(own_turn))
        queued, current, own_last = connection.execute(query.where(jobs.c.state == QUEUED)).one()
        if queued >= self._max_queued:
            raise QueueFullError
        # Never join the current turn, or a caller that submits one job at a time could keep it from
        # ending.
        return int(max(current or 0, own_last or 0)) + 1


def _job(row: Any) -> Job:
    job = Job(
        job_id=row.job_id,
        request_id=row.request_id,
        kind=row.kind,
        state=row.state,
        reason=row.reason,
        attempts=row.attempts,
        error_code=row.error_code,
    )
    for field, column in _TIMES.items():
        if (seconds := getattr(row, column)) is not None:
            getattr(job, field).FromMicroseconds(round(seconds * 1e6))
    if row.progress:
        job.progress.ParseFromString(row.progress)
    return job
