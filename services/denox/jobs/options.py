"""How an optimizer stores and runs its jobs."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class JobOptions:
    store_url: str | None = field(repr=False)  # It may hold a password. None: the user's default.
    concurrency: int | None  # Jobs at once, and as many plain calls. None: one for each core.
    keep_seconds: float  # The time from a job's end to its removal.
    lease_seconds: float  # How long an optimizer that has gone silent keeps its jobs.
    worker_memory_mb: int | None  # The limit for a worker and its solver together.
    max_queued: int
