"""Jobs and their contents. A released migration never changes: add another."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    number = sa.BigInteger().with_variant(sa.Integer, "sqlite")
    required = {
        sa.Text: "job_id caller reason",
        sa.Integer: "kind state error_code attempts crashes lapses",
        sa.BigInteger: "turn version plan_version",
        sa.Double: "created_at",
        sa.LargeBinary: "digest",
    }
    times = "started_at leased_until cancelled_at ended_at expires_at"
    op.create_table(
        "jobs",
        sa.Column("number", number, primary_key=True),
        *(
            sa.Column(name, kind, nullable=False)
            for kind, names in required.items()
            for name in names.split()
        ),
        *(sa.Column(name, sa.Double) for name in times.split()),
        sa.Column("request_id", sa.Text),
        sa.Column("progress", sa.LargeBinary),
        sqlite_autoincrement=True,
    )
    op.create_index("jobs_by_id", "jobs", ["job_id"], unique=True)
    op.create_index("jobs_by_request_id", "jobs", ["caller", "request_id"], unique=True)
    op.create_index("jobs_by_caller", "jobs", ["caller", "number"])
    op.create_index("jobs_by_turn", "jobs", ["state", "turn", "number"])
    op.create_index("jobs_by_expiry", "jobs", ["expires_at"])
    op.create_table(
        "job_contents",
        sa.Column(
            "number", number, sa.ForeignKey("jobs.number", ondelete="CASCADE"), primary_key=True
        ),
        sa.Column("request", sa.LargeBinary, nullable=False),
        sa.Column("plan", sa.LargeBinary),
        sa.Column("result", sa.LargeBinary),
    )
