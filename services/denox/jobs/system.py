"""Puts the store, the workers and the runner of one optimizer together."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from denox.jobs.delegating import DelegatingOptimizer
from denox.jobs.options import JobOptions
from denox.jobs.queue.runner import Runner
from denox.jobs.store.database import Database
from denox.jobs.store.engines import default_url
from denox.jobs.workers.messages import Connect
from denox.jobs.workers.pool import WorkerPool
from denox.rpc.cores import usable_cores


@contextmanager
def run_jobs(options: JobOptions, connect: Connect) -> Iterator[tuple[Runner, DelegatingOptimizer]]:
    """Run jobs until the block ends, and then put those under way back in the queue.

    `connect` must be picklable. Raises StoreError, but not for a store that is only down.
    """
    concurrency = options.concurrency or usable_cores()
    with (
        closing(Database(options.store_url or default_url())) as database,
        connect() as channels,
        closing(WorkerPool(connect, 2 * concurrency, options.worker_memory_mb)) as pool,
        closing(Runner(database, options, pool, concurrency)) as runner,
    ):
        yield runner, DelegatingOptimizer(channels, pool, concurrency)
