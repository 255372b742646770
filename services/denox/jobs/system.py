"""The store, the workers and the two servicers of one optimizer, put together."""

from contextlib import ExitStack, closing

from denox.jobs.delegating import DelegatingOptimizer
from denox.jobs.options import JobOptions
from denox.jobs.queue.runner import Runner
from denox.jobs.servicer import JobServicer
from denox.jobs.store.database import Database
from denox.jobs.store.errors import StoreDownError
from denox.jobs.workers.messages import Connect
from denox.jobs.workers.pool import WorkerPool
from denox.rpc.cores import usable_cores


class JobSystem:
    def __init__(self, options: JobOptions, connect: Connect) -> None:
        concurrency = options.concurrency or usable_cores()
        with ExitStack() as stack:
            database = stack.enter_context(closing(Database(options.store_url)))
            channels = stack.enter_context(connect())
            pool = WorkerPool(connect, 2 * concurrency, options.worker_memory_mb)
            stack.callback(pool.close)
            self._runner = Runner(database, options, pool, concurrency)
            self._runner.start(_prepare(database))
            stack.callback(self._runner.close)
            self.job_servicer = JobServicer(self._runner)
            self.optimizer_servicer = DelegatingOptimizer(channels, pool, concurrency)
            self._resources = stack.pop_all()

    def ready(self) -> bool:
        """Whether the store answers. Never blocks."""
        return self._runner.ready()

    def drain(self) -> None:
        """Start no more jobs, and send watchers elsewhere. Jobs under way go on until `close`."""
        self._runner.drain()

    def close(self) -> None:
        self._resources.close()


def _prepare(database: Database) -> bool:
    try:
        database.prepare()
    except StoreDownError:
        return False  # The runner keeps trying, and logs why.
    return True
