"""Processes are killed, paused and stopped in the middle of a job."""

import shutil
import signal

import psutil
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from denox.v1 import jobs_pb2 as api
from tests.jobs.optimizers import (
    LEAST_COST_USD,
    assert_solved,
    has_plan,
    paused,
    refused,
)
from tests.rpc.processes import eventually

pytestmark = pytest.mark.slow


def is_ready(optimizer):
    health = HealthStub(optimizer.channel).Check(HealthCheckRequest())
    return health.status == HealthCheckResponse.SERVING


def test_a_job_outlives_its_worker(optimizer, backends, quick):
    with paused(backends[0]):
        job_id = optimizer.submit(quick)
        worker = optimizer.worker_of(job_id)
        worker.kill()
    assert_solved(optimizer.wait(job_id), attempts=2)
    worker.assert_vanishes()


def test_a_worker_that_dies_while_idle_costs_no_job_an_attempt(optimizer, quick):
    first, second = optimizer.submit(quick), optimizer.submit(quick)
    optimizer.wait(second)
    worker = optimizer.worker_of(second)
    assert worker == optimizer.worker_of(first)
    worker.kill()
    assert_solved(optimizer.wait(optimizer.submit(quick)))
    worker.assert_vanishes()


def test_the_third_crash_fails_the_job_and_names_the_signal(optimizer, long_in_cbc):
    job_id = optimizer.submit(long_in_cbc)
    for attempt in (1, 2, 3):
        worker = optimizer.worker_of(job_id, attempt)
        if attempt == 1:
            worker.frozen_cbc()
        worker.send_signal(signal.SIGUSR1)
        worker.assert_vanishes()
    job = optimizer.wait(job_id)
    assert (job.state, job.attempts, job.WhichOneof("result")) == (api.JOB_STATE_FAILED, 3, None)
    assert "SIGUSR1" in job.reason


def test_a_job_that_outgrows_its_memory_fails_and_says_so(start, long_in_cbc):
    optimizer = start("--job-memory=64")
    job = optimizer.wait(optimizer.submit(long_in_cbc))
    assert job.state == api.JOB_STATE_FAILED
    assert "ran out of memory: it is allowed 64 MB" in job.reason


def test_a_killed_optimizer_leaves_nothing_and_loses_nothing(start, quick, long_in_cbc, tmp_path):
    flags = ["--store", f"sqlite:///{tmp_path}/jobs.db", "--lease=1"]
    first = start(*flags)
    running, queued = first.submit(long_in_cbc), first.submit(quick)
    worker = first.worker_of(running)
    worker.frozen_cbc()
    worker.suspend()
    first.server.process.kill()
    worker.assert_vanishes()
    second = start(*flags, "--jobs=2")
    assert_solved(second.wait(queued))
    assert second.until(running, lambda job: job.attempts == 2).job.state == api.JOB_STATE_RUNNING


def test_a_database_that_is_down_stops_neither_the_start_nor_a_job(
    start, backends, database, quick
):
    url = database.new_database()
    database.kill()
    try:
        optimizer = start("--store", url, "--lease=1")
        assert not is_ready(optimizer)
    finally:
        database.start()
    eventually(lambda: is_ready(optimizer))
    with paused(backends[0]):
        job_id = optimizer.submit(quick)
        optimizer.worker_of(job_id)
        database.kill()
    try:
        eventually(lambda: optimizer.said(job_id, "holding") and not is_ready(optimizer))
        with refused("UNAVAILABLE", "store"):
            optimizer.get(job_id)
    finally:
        database.start()
    eventually(lambda: is_ready(optimizer))
    assert_solved(optimizer.wait(job_id))


def test_two_optimizers_on_one_database_stand_in_for_each_other(
    start, backends, database, quick, long_in_search
):
    flags = ["--store", database.new_database(), "--lease=2"]
    first = start(*flags)
    long_job = first.submit(long_in_search)
    seen = first.until(long_job, has_plan)
    second = start(*flags)

    # A watch resumes, and a cancel is heeded, on an optimizer that does not have the job.
    resumed = second.watch(long_job, seen.cursor)
    second.cancel(long_job)
    responses = list(resumed)
    assert seen.cursor not in [response.cursor for response in responses]
    assert seen.job.progress.plan not in [response.job.progress.plan for response in responses]
    assert responses[-1].job.state == api.JOB_STATE_CANCELLED
    assert responses[-1].job.solve.plan.cost_usd <= seen.job.progress.best
    assert not list(first.watch(long_job, responses[-1].cursor))

    # One that is paused loses its job, and kills the worker when it wakes.
    with paused(backends[0]):
        job_id = first.submit(quick)
        eventually(lambda: first.said(job_id, "running") or second.said(job_id, "running"))
        holder, other = (first, second) if first.said(job_id, "running") else (second, first)
        stale = holder.worker_of(job_id)
        with paused(holder.server):
            other.worker_of(job_id)
        stale.assert_vanishes()
        # One that is killed loses it too, and one that is stopped gives it back.
        other.server.process.kill()
        holder.worker_of(job_id, start=2)
        holder.server.process.terminate()
        assert holder.server.process.wait() == 0
    last = start(*flags[:2], "--lease=600")
    assert_solved(last.wait(job_id), attempts=4)
    assert not holder.said(job_id, "job succeeded") + other.said(job_id, "job succeeded")


def test_jobs_stay_queued_while_no_worker_can_start(start, quick, tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    optimizer = start("--store", f"sqlite:///{tmp_path}/jobs.db")
    optimizer.wait(optimizer.submit(quick))
    for worker in psutil.Process(optimizer.server.process.pid).children():
        worker.kill()
    eventually(lambda: shutil.rmtree(folder, ignore_errors=True) or not folder.exists())
    job_id = optimizer.submit(quick)
    job = optimizer.until(job_id, lambda job: job.attempts > 3 and job.reason).job
    assert job.state == api.JOB_STATE_QUEUED and "could not be started" in job.reason
    folder.mkdir()
    assert optimizer.wait(job_id).solve.plan.cost_usd == pytest.approx(LEAST_COST_USD)
