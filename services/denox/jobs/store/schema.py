"""The tables as the last migration leaves them. Times are seconds since 1970."""

import sqlalchemy as sa

from denox.v1 import jobs_pb2

QUEUED = jobs_pb2.JOB_STATE_QUEUED
HELD = (jobs_pb2.JOB_STATE_RUNNING, jobs_pb2.JOB_STATE_WAITING)
ENDED = (jobs_pb2.JOB_STATE_SUCCEEDED, jobs_pb2.JOB_STATE_FAILED, jobs_pb2.JOB_STATE_CANCELLED)

metadata = sa.MetaData()

jobs = sa.Table(
    "jobs",
    metadata,
    # It rises with each submission. Callers know a job only by its job_id.
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("job_id", sa.Text, nullable=False),
    sa.Column("caller", sa.Text, nullable=False),
    sa.Column("request_id", sa.Text),
    sa.Column("digest", sa.LargeBinary, nullable=False),  # SHA-256 of the request
    sa.Column("kind", sa.Integer, nullable=False),
    sa.Column("state", sa.Integer, nullable=False),
    # The queue's order. A job that is to run again has 0, and so goes first.
    sa.Column("turn", sa.BigInteger, nullable=False),
    sa.Column("reason", sa.Text, nullable=False, default=""),
    sa.Column("error_code", sa.Integer, nullable=False, default=0),
    sa.Column("progress", sa.LargeBinary),  # a SolveProgress, without its plan
    # It counts the changes that a watcher can see.
    sa.Column("version", sa.BigInteger, nullable=False, default=1),
    # The version at which its plan last changed.
    sa.Column("plan_version", sa.BigInteger, nullable=False, default=0),
    sa.Column("attempts", sa.Integer, nullable=False, default=0),  # This is also the fencing token.
    sa.Column("crashes", sa.Integer, nullable=False, default=0),  # How often its worker has died.
    sa.Column("lapses", sa.Integer, nullable=False, default=0),  # How often its lease has expired.
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("started_at", sa.Double),
    sa.Column("leased_until", sa.Double),
    sa.Column("cancelled_at", sa.Double),  # when the cancel was asked for
    sa.Column("ended_at", sa.Double),
    sa.Column("expires_at", sa.Double),
    sa.Index("jobs_by_id", "job_id", unique=True),
    sa.Index("jobs_by_request_id", "caller", "request_id", unique=True),
    sa.Index("jobs_by_caller", "caller", "number"),
    sa.Index("jobs_by_turn", "state", "turn", "number"),
    sa.Index("jobs_by_expiry", "expires_at"),
    sqlite_autoincrement=True,
)

# These are kept apart from `jobs`, so that renewing a lease does not rewrite megabytes.
contents = sa.Table(
    "job_contents",
    metadata,
    sa.Column("number", sa.ForeignKey(jobs.c.number, ondelete="CASCADE"), primary_key=True),
    sa.Column("request", sa.LargeBinary, nullable=False),  # a SubmitJobRequest
    sa.Column("plan", sa.LargeBinary),  # The best plan so far.
    # A Job with only its result set. Until the job ends, it is a draft.
    sa.Column("result", sa.LargeBinary),
)
