"""An optimizer process, with what a test needs to see its jobs and its workers."""

import json
import os
import signal
from contextlib import contextmanager, suppress
from pathlib import Path

import grpc
import psutil
import pytest

from denox.v1 import jobs_pb2 as api
from denox.v1 import solve_pb2
from denox.v1.jobs_pb2_grpc import JobServiceStub
from denox.v1.optimizer_pb2_grpc import OptimizerServiceStub
from tests.postgres import is_alive
from tests.rpc.processes import TIMEOUT_SECONDS, eventually, serve

_EXPECTED = Path(__file__).parents[1] / "cases" / "three-plant" / "expected.json"
LEAST_COST_USD = json.loads(_EXPECTED.read_text())["runs"][0]["value"]


class Optimizer:
    def __init__(self, server, channel):
        self.server, self.channel = server, channel
        self.jobs, self.plain = JobServiceStub(channel), OptimizerServiceStub(channel)

    def submit(self, solve=None, **request):
        return self.jobs.SubmitJob(api.SubmitJobRequest(solve=solve, **request)).job.job_id

    def get(self, job_id):
        return self.jobs.GetJob(api.GetJobRequest(job_id=job_id)).job

    def cancel(self, job_id):
        return self.jobs.CancelJob(api.CancelJobRequest(job_id=job_id)).job

    def watch(self, job_id, cursor=""):
        request = api.WatchJobRequest(job_id=job_id, cursor=cursor)
        return self.jobs.WatchJob(request, timeout=TIMEOUT_SECONDS)

    def until(self, job_id, condition):
        """The first response of a watch whose job meets the condition."""
        return next(response for response in self.watch(job_id) if condition(response.job))

    def wait(self, job_id):
        return list(self.watch(job_id))[-1].job

    def worker_of(self, job_id, start=1):
        """The worker in which this optimizer began the job for the `start`th time."""
        eventually(lambda: len(self.said(job_id, "running in worker")) >= start)
        pid = self.said(job_id, "running in worker")[start - 1].split()[-1]
        return WorkerProcess(int(pid))

    def said(self, job_id, beginning):
        own = (r["message"] for r in self.server.records if r.get("job_id", "") == job_id)
        return [message for message in own if message.startswith(beginning)]


class WorkerProcess(psutil.Process):
    def __init__(self, pid):
        super().__init__(pid)
        self.folder = Path(self.environ()["TMPDIR"])
        self._family = {self, *self.children()}

    def frozen_cbc(self):
        """Freeze CBC as it runs, so that only SIGKILL can end it."""

        def freeze():
            for child in self.children():
                with suppress(psutil.NoSuchProcess):
                    if child.name() == "cbc":
                        child.suspend()
                        if eventually(child.status) == psutil.STATUS_STOPPED:
                            return child
            return None

        cbc = eventually(freeze)
        self._family.add(cbc)
        assert any(self.folder.iterdir())
        return cbc

    def assert_vanishes(self):
        eventually(lambda: not any(map(is_alive, self._family)) and not self.folder.exists())


@contextmanager
def optimizer_process(simulators, generators, *flags):
    replicas = ["--simulator", simulators, "--generator", generators]
    with (
        serve("optimizer", *replicas, "--jobs=1", "--log-level=debug", *flags) as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        yield Optimizer(server, channel)


@contextmanager
def paused(server):
    """A paused simulator holds every job in its middle."""
    os.kill(server.process.pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(server.process.pid, signal.SIGCONT)


@contextmanager
def refused(code, words=""):
    with pytest.raises(grpc.RpcError) as caught:
        yield
    assert (caught.value.code().name, words in caught.value.details()) == (code, True), caught.value


def assert_solved(job, attempts=1):
    """Of the fixture `quick`."""
    assert (job.state, job.attempts, job.reason) == (api.JOB_STATE_SUCCEEDED, attempts, "")
    assert job.solve.status == solve_pb2.STATUS_OPTIMAL
    assert job.solve.plan.cost_usd == pytest.approx(LEAST_COST_USD, rel=1e-7)


def assert_stopped(job, why):
    cancelled = why == solve_pb2.STOP_REASON_CANCELLED
    state = api.JOB_STATE_CANCELLED if cancelled else api.JOB_STATE_SUCCEEDED
    solved = job.solve
    assert (job.state, job.attempts, solved.stop_reason) == (state, 1, why)
    assert solved.status == solve_pb2.STATUS_FEASIBLE
    assert not solved.plan.violations
    # A worker that is killed before it has a bound leaves none, and never one of 0.
    assert solved.HasField("bound") == solved.HasField("gap") == (solved.bound > 0)
    assert solved.bound <= solved.plan.cost_usd <= solved.current_plan.cost_usd


def has_plan(job):
    return job.progress.HasField("plan")
