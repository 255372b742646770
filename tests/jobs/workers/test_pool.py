from contextlib import closing
from functools import partial

import psutil
import pytest

from denox.app.connections import in_process
from denox.files import read_fleet
from denox.jobs.workers import attempt
from denox.jobs.workers.pool import ASSIGNMENTS_PER_WORKER, WorkerPool
from denox.rpc.deadline import Deadline
from denox.rpc.errors import StatusError
from denox.v1.jobs_pb2 import SubmitJobRequest
from denox.v1.trade_offs_pb2 import ParetoRequest
from tests.rpc.processes import eventually


def test_a_worker_is_used_again_until_it_is_retired():
    with closing(WorkerPool(partial(in_process, 1, None), most=1, memory_mb=None)) as pool:
        pids = []
        for _ in range(ASSIGNMENTS_PER_WORKER + 1):
            worker = pool.take()
            pids.append(worker.child.pid)
            pool.release(worker, healthy=True)
        assert pids.count(pids[0]) == ASSIGNMENTS_PER_WORKER
    assert not any(map(psutil.pid_exists, set(pids)))


def test_workers_that_have_been_stopped_leave_no_file_descriptor_open():
    before = psutil.Process().num_fds()
    with closing(WorkerPool(partial(in_process, 1, None), most=1, memory_mb=None)) as pool:
        for _ in range(5):
            pool.release(pool.take(), healthy=False)
    eventually(lambda: psutil.Process().num_fds() <= before)


def test_a_frontier_too_large_to_fetch_fails_with_advice(cases, monkeypatch):
    monkeypatch.setattr(attempt, "MAX_POINTS_BYTES", 500)
    request = SubmitJobRequest(pareto=ParetoRequest(fleet=read_fleet(cases / "one-plant")))
    with closing(WorkerPool(partial(in_process, 1, None), most=1, memory_mb=None)) as pool:
        with pytest.raises(StatusError, match="fewer points"):
            attempt.Attempt(pool, request, Deadline(), "a job").result()
        streamed = attempt.Attempt(pool, request, Deadline()).parts()
        assert sum(len(part.pareto.points) for part in streamed) == 10
