from contextlib import closing

import psutil

from denox.embedded.connections import InProcess
from denox.optimizer.jobs.pool import TASKS_PER_WORKER, WorkerPool


def test_a_worker_is_used_again_until_it_is_retired():
    with closing(WorkerPool(InProcess(1, None), most=1, memory_mb=None)) as pool:
        pids = []
        for _ in range(TASKS_PER_WORKER + 1):
            worker = pool.take()
            pids.append(worker.child.pid)
            pool.give_back(worker, sound=True)
        assert pids.count(pids[0]) == TASKS_PER_WORKER
    assert not any(map(psutil.pid_exists, set(pids)))
