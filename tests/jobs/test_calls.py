"""JobService and the plain calls, on an optimizer process."""

import pytest

from denox.client import Client
from denox.v1 import jobs_pb2 as api
from denox.v1 import solve_pb2
from denox.v1.trade_offs_pb2 import CompareRequest, ParetoRequest
from tests.jobs.optimizers import LEAST_COST_USD, assert_solved, paused, refused


def test_a_job_is_submitted_once_solved_listed_and_deleted(optimizer, quick):
    job_id = optimizer.submit(quick, request_id="once")
    job = optimizer.wait(job_id)
    assert_solved(job)
    assert job.progress.best == job.solve.plan.cost_usd
    times = [job.create_time, job.start_time, job.end_time]
    assert times == sorted(times, key=lambda time: time.ToNanoseconds())
    assert job.expire_time.seconds - job.end_time.seconds == pytest.approx(7 * 86_400, abs=1)
    assert optimizer.submit(quick, request_id="once") == job_id
    with refused("ALREADY_EXISTS"):
        optimizer.submit(compare=CompareRequest(fleet=quick.fleet), request_id="once")
    assert optimizer.cancel(job_id).state == api.JOB_STATE_SUCCEEDED
    got = optimizer.jobs.GetJob(api.GetJobRequest(job_id=job_id, with_request=True))
    assert (got.job, got.submitted.solve) == (job, quick)
    (listed,) = optimizer.jobs.ListJobs(api.ListJobsRequest(page_size=1)).jobs
    assert (listed.job_id, listed.WhichOneof("result")) == (job_id, None)
    optimizer.jobs.DeleteJob(api.DeleteJobRequest(job_id=job_id))
    with refused("NOT_FOUND"):
        optimizer.get(job_id)


def test_frontiers_and_comparisons_are_those_of_the_plain_calls(optimizer, quick):
    frontier = optimizer.submit(pareto=ParetoRequest(fleet=quick.fleet, points=3))
    comparison = optimizer.submit(compare=CompareRequest(fleet=quick.fleet, options=quick.options))
    with Client(optimizer.server.address) as client:
        plain = client.pareto(quick.fleet, points=3)
    stored = optimizer.wait(frontier).pareto
    for response in (plain, stored):
        response.ClearField("statistics")
    assert stored == plain
    assert len(stored.points) == 3
    least_cost = optimizer.wait(comparison).compare.least_cost
    assert least_cost.plan.cost_usd == pytest.approx(LEAST_COST_USD, rel=1e-7)


def test_bad_input_names_its_field(optimizer, quick):
    for words, request in [
        ("request: One of", {}),
        ("solve.fleet", {"solve": {}}),
        ("pareto.points", {"pareto": {"fleet": quick.fleet, "points": 201}}),
        ("request_id", {"solve": quick, "request_id": "a\n"}),
        ("request_id", {"solve": quick, "request_id": "a" * 129}),
    ]:
        with refused("INVALID_ARGUMENT", words):
            optimizer.submit(**request)
    for words, request in [("states[0]", {"states": [9]}), ("page_token", {"page_token": "f" * 9})]:
        with refused("INVALID_ARGUMENT", words):
            optimizer.jobs.ListJobs(api.ListJobsRequest(**request))
    with refused("INVALID_ARGUMENT", "job_id"):
        optimizer.get("")
    with refused("NOT_FOUND"):
        optimizer.get("\0")
    first, second = optimizer.submit(quick), optimizer.submit(quick)
    with refused("INVALID_ARGUMENT", "cursor"):
        next(optimizer.watch(second, next(optimizer.watch(first)).cursor))
    optimizer.wait(second)


def test_a_job_that_its_method_refuses_fails_as_the_plain_call_would(optimizer, quick):
    options = {"method": solve_pb2.METHOD_SINGLE_CUT}
    job = optimizer.wait(optimizer.submit(compare={"fleet": quick.fleet, "options": options}))
    assert (job.state, job.error_code, job.attempts) == (api.JOB_STATE_FAILED, 3, 1)
    assert "options.method" in job.reason


def test_plain_calls_pass_the_queue_and_are_refused_only_by_each_other(
    optimizer, quick, long_in_search
):
    running, queued = optimizer.submit(long_in_search), optimizer.submit(quick)
    assert optimizer.plain.Solve(quick).status == solve_pb2.STATUS_OPTIMAL
    with refused("FAILED_PRECONDITION"):
        optimizer.jobs.DeleteJob(api.DeleteJobRequest(job_id=queued))
    assert optimizer.cancel(queued).state == api.JOB_STATE_CANCELLED
    assert optimizer.get(queued).WhichOneof("result") is None
    optimizer.cancel(running)
    optimizer.wait(running)


def test_a_plain_call_fails_alone_when_its_worker_dies(optimizer, backends, quick):
    before = len(optimizer.said("", "running in worker"))
    with paused(backends[0]):
        call = optimizer.plain.Solve.future(quick)
        worker = optimizer.worker_of("", before + 1)
        with refused("RESOURCE_EXHAUSTED", "submit a job"):
            optimizer.plain.Solve(quick)
        worker.kill()
        with refused("INTERNAL", "SIGKILL"):
            call.result()
    assert optimizer.plain.Solve(quick).status == solve_pb2.STATUS_OPTIMAL
