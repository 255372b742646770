"""A cancel or a time limit ends a job with its best plan, wherever the solve is."""

import psutil

from denox.jobs.results import InterimResult, merged, partial_result
from denox.v1 import jobs_pb2 as api
from denox.v1 import solve_pb2
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import STOP_REASON_CANCELLED, STOP_REASON_TIME_LIMIT, SolveRequest
from tests.jobs.optimizers import assert_stopped, has_plan
from tests.postgres import is_alive
from tests.rpc.processes import eventually


def test_a_cancel_inside_cbc_keeps_the_plan_and_leaves_nothing(optimizer, long_in_cbc):
    job_id = optimizer.submit(long_in_cbc)
    optimizer.until(job_id, has_plan)
    worker = optimizer.worker_of(job_id)
    cbc = worker.frozen_cbc()
    optimizer.cancel(job_id)
    assert_stopped(optimizer.wait(job_id), STOP_REASON_CANCELLED)
    eventually(lambda: not is_alive(cbc) and not list(worker.folder.glob("*")))


def test_a_cancel_inside_a_long_search_keeps_the_plan(optimizer, long_in_search):
    job_id = optimizer.submit(long_in_search)
    shown = optimizer.until(job_id, has_plan).job.progress
    assert shown.best == shown.plan.cost_usd
    optimizer.cancel(job_id)
    job = optimizer.wait(job_id)
    assert_stopped(job, STOP_REASON_CANCELLED)
    assert job.solve.plan.cost_usd <= shown.best


def test_a_worker_that_overruns_its_time_limit_is_killed_and_its_plan_kept(optimizer, long_in_cbc):
    request = SolveRequest(options={"time_limit_seconds": 2})
    request.MergeFrom(long_in_cbc)
    job_id = optimizer.submit(request)
    worker = optimizer.worker_of(job_id)
    optimizer.until(job_id, has_plan)
    worker.suspend()
    assert_stopped(optimizer.wait(job_id), STOP_REASON_TIME_LIMIT)
    worker.assert_vanishes()


def test_a_cancelled_plain_call_ends_its_cbc(optimizer, long_in_cbc):
    before = len(optimizer.said("", "running in worker"))
    call = optimizer.plain.Solve.future(long_in_cbc)
    cbc = optimizer.worker_of("", before + 1).frozen_cbc()
    assert cbc.status() == psutil.STATUS_STOPPED
    call.cancel()
    eventually(lambda: not is_alive(cbc))


def test_a_stopped_frontier_has_the_last_of_each_point_so_far():
    draft = api.Job(pareto={"point_count": 3})
    for index, cost_usd in [(2, 9), (0, 5), (2, 8)]:
        point = {"index": index, "plan": {"cost_usd": cost_usd}}
        draft = merged(draft, api.Job(pareto={"points": [point]}))
    frontier = partial_result("pareto", InterimResult(draft=draft), STOP_REASON_CANCELLED).pareto
    assert [(point.index, point.plan.cost_usd) for point in frontier.points] == [(0, 5), (2, 8)]
    assert frontier.status == solve_pb2.STATUS_FEASIBLE


def test_a_stopped_comparison_offers_no_plan_above_the_current_cost_as_within_it():
    draft = api.Job(compare={"current_plan": {"cost_usd": 5}})
    interim = InterimResult(plan=Plan(cost_usd=6), draft=draft)
    answer = partial_result("compare", interim, STOP_REASON_CANCELLED).compare
    assert answer.most_removal.status == solve_pb2.STATUS_FEASIBLE
    assert answer.most_removal_at_current_cost.status == solve_pb2.STATUS_NO_PLAN
