"""Durable jobs, and the worker processes in which a server solves. See docs/reference/jobs.md."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from denox.jobs.options import JobOptions
from denox.jobs.store.errors import StoreError

if TYPE_CHECKING:
    from denox.jobs.system import JobSystem
    from denox.jobs.workers.messages import Connect

__all__ = ["JobOptions", "StoreError", "open_jobs"]


@contextmanager
def open_jobs(options: JobOptions, connect: "Connect") -> Iterator["JobSystem"]:
    """Run jobs until the block ends, and then put those under way back in the queue.

    `connect` must be picklable. Raises StoreError, but not for a store that is only down.
    """
    # Imported here, so that neither workers nor the command line load SQLAlchemy.
    from denox.jobs.system import JobSystem

    with closing(JobSystem(options, connect)) as jobs:
        yield jobs
