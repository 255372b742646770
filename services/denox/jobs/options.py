"""How an optimizer keeps and runs its jobs."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class JobOptions:
    store_url: str = field(repr=False)  # it may hold a password
    concurrency: int | None  # jobs at once, and as many plain calls; None: one a core
    keep_seconds: float  # from a job's end to its removal
    lease_seconds: float  # how long a silent optimizer keeps its jobs
    worker_memory_mb: int | None  # for a worker and its solver together
    max_queued: int
