"""Simulators and generators are killed while they are at work on a job, or are not there."""

import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from denox.files import read_fleet
from denox.v1 import jobs_pb2, solve_pb2
from tests.jobs.optimizers import assert_stopped, optimizer_process, refused
from tests.rpc.processes import denox, eventually, serve

pytestmark = pytest.mark.slow

SOLVES = [
    ("pricing", "six-plant", {"objective": "max_removal", "budget_usd": "62330000"}),
    ("sgo", "one-plant", {}),
]


@pytest.fixture(scope="module")
def cluster():
    """An optimizer, and of each service a replica to lose in each solve and one to be left."""
    with ExitStack() as stack:
        simulators, generators = (
            [stack.enter_context(serve(service, "--threads=1")) for _ in range(len(SOLVES) + 1)]
            for service in ("simulator", "generator")
        )
        lists = (",".join(server.address for server in some) for some in (simulators, generators))
        yield stack.enter_context(optimizer_process(*lists)), simulators, generators


def freeze_once_called(replicas, job_id):
    """The job's next call to the frozen replica hangs, so the job cannot end before it dies."""
    called = eventually(lambda: [server for server in replicas if job_id in server.log])[0]
    called.process.send_signal(signal.SIGSTOP)
    return called.process


def result_of(optimizer, job_id):
    job = optimizer.wait(job_id)
    assert (job.state, job.reason, job.attempts) == (jobs_pb2.JOB_STATE_SUCCEEDED, "", 1)
    job.solve.ClearField("statistics")
    return job.solve


@pytest.mark.parametrize(("method", "case", "settings"), SOLVES)
def test_losing_a_simulator_and_a_generator_changes_nothing_in_the_result(
    cluster, embedded, cases, method, case, settings
):
    optimizer, *services = cluster
    fleet = read_fleet(cases / case, settings)
    expected = embedded.solve(fleet, method=method)
    expected.ClearField("statistics")
    job_id = optimizer.submit({"fleet": fleet, "options": {"method": f"METHOD_{method.upper()}"}})
    for replicas in services:
        frozen = freeze_once_called(replicas, job_id)
        time.sleep(0.3)
        state = optimizer.get(job_id).state
        frozen.kill()
        assert state == jobs_pb2.JOB_STATE_RUNNING
    assert result_of(optimizer, job_id) == expected


def test_with_no_generator_calls_fail_and_jobs_wait_until_cancelled_or_one_starts(cluster, cases):
    with socket.create_server(("127.0.0.1", 0)) as vacant:
        address = f"127.0.0.1:{vacant.getsockname()[1]}"
    request = solve_pb2.SolveRequest(fleet=read_fleet(cases / "one-plant"))
    simulator = next(server for server in cluster[1] if server.process.poll() is None)
    with optimizer_process(simulator.address, address, "--jobs=2") as optimizer:
        cancelled, kept = optimizer.submit(request), optimizer.submit(request)
        with ThreadPoolExecutor() as threads:
            words = ("solve", cases / "one-plant", "--server", optimizer.server.address)
            command = threads.submit(denox, *words)
            with refused("UNAVAILABLE", "generator"):
                optimizer.plain.Solve(request, timeout=30)
        assert command.result().returncode == 1
        assert "The generator cannot be reached" in command.result().stderr
        for job_id in (cancelled, kept):
            waiting = optimizer.until(job_id, lambda job: job.state == jobs_pb2.JOB_STATE_WAITING)
            assert waiting.job.reason == "No generator can be reached."
        optimizer.cancel(cancelled)
        assert_stopped(optimizer.wait(cancelled), solve_pb2.STOP_REASON_CANCELLED)
        with serve("generator", "--listen", address):
            assert result_of(optimizer, kept).plan.cost_usd == pytest.approx(11_998_712.94)
        assert "Traceback" not in optimizer.server.log
    assert optimizer.server.process.returncode == 0
