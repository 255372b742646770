"""The client against servers on loopback that fail to a script."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import grpc
import pytest
from grpc import StatusCode

from denox.client import (
    Client,
    DenoxError,
    JobFailedError,
    TimedOutError,
    UnavailableError,
)
from denox.client import jobs as jobs_module
from denox.rpc.errors import StatusError, busy
from denox.v1 import jobs_pb2
from denox.v1.fleet_pb2 import Fleet
from denox.v1.jobs_pb2 import Job, WatchJobResponse
from denox.v1.jobs_pb2_grpc import add_JobServiceServicer_to_server

DOWN = StatusError(StatusCode.UNAVAILABLE, "down")
SUBMITTED = jobs_pb2.SubmitJobResponse(job=Job(job_id="a"))
FOUND = jobs_pb2.GetJobResponse(job=Job(job_id="a"))


class Scripted:
    """Each call takes the next step, and the last step repeats. A list is a stream."""

    def __init__(self, steps):
        self.steps, self.requests, self.times = list(steps), [], []

    def __getattr__(self, method):
        return self.answer

    def answer(self, request, context):
        self.requests.append(request)
        self.times.append(time.monotonic())
        step = self.steps.pop(0) if len(self.steps) > 1 else self.steps[0]
        if isinstance(step, list):
            return (self.take(part, context) for part in step)
        return self.take(step, context)

    def take(self, step, context):
        if isinstance(step, StatusError):
            context.set_trailing_metadata(step.trailing_metadata())
            context.abort(step.code(), step.details())
        return step


@pytest.fixture
def scripted():
    with ExitStack() as stack:

        def start(*steps, others="", **options):
            script, server = Scripted(steps), grpc.server(ThreadPoolExecutor(2))
            add_JobServiceServicer_to_server(script, server)
            port = server.add_insecure_port("127.0.0.1:0")
            server.start()
            stack.callback(server.stop, 0)
            return stack.enter_context(Client(f"{others}127.0.0.1:{port}", **options)).jobs, script

        yield start


def change(cursor, state="RUNNING", **fields):
    return WatchJobResponse(job=Job(state=f"JOB_STATE_{state}", **fields), cursor=cursor)


def test_a_submission_is_repeated_under_one_request_id_and_the_next_has_another(scripted):
    jobs, script = scripted(DOWN, DOWN, SUBMITTED)
    assert jobs.submit_solve(Fleet()).job_id == "a"
    jobs.submit_solve(Fleet())
    first, second, third, other = (request.request_id for request in script.requests)
    assert "" != first == second == third != other


def test_a_full_server_is_left_alone_for_as_long_as_it_asks(scripted):
    jobs, script = scripted(busy("full", 0.4), SUBMITTED)
    jobs.submit_solve(Fleet())
    assert script.times[1] - script.times[0] >= 0.4


@pytest.mark.parametrize(
    ("step", "words"),
    [(busy("later", 3600), "is full"), (StatusError(StatusCode.RESOURCE_EXHAUSTED, "big"), "big")],
)
def test_a_refusal_that_waiting_cannot_mend_is_raised_at_once(scripted, step, words):
    jobs, script = scripted(step, SUBMITTED)
    with pytest.raises(DenoxError, match=words):
        jobs.submit_solve(Fleet())
    assert len(script.requests) == 1


def test_an_outage_is_ridden_out_only_for_retry_seconds(scripted):
    jobs, script = scripted(DOWN, retry_seconds=0.3)
    with pytest.raises(UnavailableError, match="down"):
        jobs.get("a")
    assert len(script.requests) <= 3  # the pauses are 0.1 s, then 0.2 s


def test_a_dead_optimizer_in_the_list_is_passed_over_without_a_pause(scripted):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        dead = f"127.0.0.1:{reserved.getsockname()[1]}, "
        for _ in range(4):  # each client starts at a random place
            jobs, _ = scripted(FOUND, others=dead * 3, retry_seconds=0)
            assert jobs.get("a").job_id == "a"


def test_a_watch_resumes_from_its_last_cursor_however_the_stream_ended(scripted):
    jobs, script = scripted(
        [change("1", attempts=1), DOWN],
        [DOWN],
        [change("2", attempts=2)],
        [change("3", "SUCCEEDED", attempts=3)],
    )
    assert [job.attempts for job in jobs.watch("a")] == [1, 2, 3]
    assert [request.cursor for request in script.requests] == ["", "1", "1", "2"]


def test_a_silent_watch_outlives_retry_seconds_while_the_job_can_be_got(scripted, monkeypatch):
    monkeypatch.setattr(jobs_module, "LONG_WATCH_SECONDS", 0)
    jobs, _ = scripted(*[[DOWN], FOUND] * 4, [change("1", "SUCCEEDED")], retry_seconds=0.3)
    assert jobs.wait("a").state == jobs_pb2.JOB_STATE_SUCCEEDED


def test_waiting_ends_at_its_timeout(scripted):
    jobs, _ = scripted([change("1")])
    with pytest.raises(TimedOutError):
        jobs.wait("a", timeout=0.1)


def test_waiting_for_a_job_that_fails_raises_its_reason(scripted):
    jobs, _ = scripted([change("1", "FAILED", job_id="a", reason="Out of memory.")])
    with pytest.raises(JobFailedError, match="job a failed: Out of memory"):
        jobs.wait("a")


def test_a_delete_whose_answer_was_lost_succeeds(scripted):
    jobs, script = scripted(FOUND, DOWN, StatusError(StatusCode.NOT_FOUND, "gone"))
    jobs.delete("a")
    assert len(script.requests) == 3
