"""Simulators and generators are killed while they are at work on a job."""

import signal
import socket
import time
from contextlib import ExitStack, contextmanager

import grpc
import pytest

from denox.files import read_fleet
from denox.v1 import jobs_pb2, solve_pb2
from denox.v1.jobs_pb2_grpc import JobServiceStub
from denox.v1.optimizer_pb2_grpc import OptimizerServiceStub
from tests.serving.processes import eventually, serve


def freeze_once_called(replicas):
    """The job's next call to the frozen replica hangs, so the job cannot end before it dies."""
    called = eventually(lambda: [server for server in replicas if '"job_id"' in server.log])[0]
    called.process.send_signal(signal.SIGSTOP)
    return called.process


@contextmanager
def optimizer(simulators, generators):
    replicas = ["--simulator", ",".join(simulators), "--generator", ",".join(generators)]
    with serve("optimizer", *replicas) as server, grpc.insecure_channel(server.address) as channel:
        yield JobServiceStub(channel), OptimizerServiceStub(channel)


def submit(jobs, request):
    submitted = jobs.SubmitJob(jobs_pb2.SubmitJobRequest(solve=request), timeout=60)
    return jobs_pb2.GetJobRequest(job_id=submitted.job.job_id)


def in_state(jobs, asked, *states):
    return eventually(lambda: (job := jobs.GetJob(asked, timeout=60).job).state in states and job)


def result_of(jobs, asked):
    job = in_state(jobs, asked, jobs_pb2.JOB_STATE_SUCCEEDED, jobs_pb2.JOB_STATE_FAILED)
    assert (job.reason, job.attempts) == ("", 1)
    job.solve.ClearField("statistics")
    return job.solve


@pytest.mark.parametrize(
    ("method", "case", "settings"),
    [
        ("pricing", "six-plant", {"objective": "max_removal", "budget_usd": "62330000"}),
        ("sgo", "one-plant", {}),
    ],
)
def test_losing_a_simulator_and_a_generator_changes_nothing_in_the_result(
    embedded, cases, method, case, settings
):
    fleet = read_fleet(cases / case, settings)
    expected = embedded.solve(fleet, method=method)
    expected.ClearField("statistics")
    options = solve_pb2.SolveOptions(method=f"METHOD_{method.upper()}")
    with ExitStack() as stack:
        generators, simulators = (
            [stack.enter_context(serve(service, "--threads", "1")) for _ in range(2)]
            for service in ("generator", "simulator")
        )
        addresses = ([server.address for server in some] for some in (simulators, generators))
        jobs, _ = stack.enter_context(optimizer(*addresses))
        asked = submit(jobs, solve_pb2.SolveRequest(fleet=fleet, options=options))
        for replicas in (simulators, generators):
            frozen = freeze_once_called(replicas)
            time.sleep(0.3)
            state = jobs.GetJob(asked, timeout=60).job.state
            frozen.kill()
            assert state == jobs_pb2.JOB_STATE_RUNNING
        assert result_of(jobs, asked) == expected


def test_with_no_generator_a_call_fails_and_a_job_waits_until_one_starts(servers, cases):
    with socket.create_server(("127.0.0.1", 0)) as vacant:
        address = f"127.0.0.1:{vacant.getsockname()[1]}"
    request = solve_pb2.SolveRequest(fleet=read_fleet(cases / "one-plant"))
    with optimizer([servers.simulator], [address]) as (jobs, plain):
        asked = submit(jobs, request)
        with pytest.raises(grpc.RpcError) as failure:
            plain.Solve(request, timeout=30)
        assert failure.value.code() == grpc.StatusCode.UNAVAILABLE
        assert "generator" in failure.value.details()
        waiting = in_state(jobs, asked, jobs_pb2.JOB_STATE_WAITING)
        assert waiting.reason == "No generator can be reached."
        with serve("generator", "--listen", address):
            assert result_of(jobs, asked).plan.cost_usd == pytest.approx(11_998_712.94)
