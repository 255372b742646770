"""The contract of a store. Every test runs on SQLite and on PostgreSQL."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from denox.jobs.results import InterimResult
from denox.jobs.store import errors
from denox.jobs.store.database import Database
from denox.jobs.store.queue import Queue
from denox.jobs.store.repository import JobRepository
from denox.jobs.store.schema import jobs
from denox.v1 import jobs_pb2 as api
from denox.v1 import solve_pb2
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveProgress

TIMES = ("created_at", "leased_until", "cancelled_at", "expires_at")
INTERIM = InterimResult(SolveProgress(best=8, bound=6, gap=0.25), Plan(cost_usd=8))


class Store:
    def __init__(self, database):
        self.database = database
        self.repository = JobRepository(database, max_queued=20)
        self.queue = Queue(database, lease_seconds=100, keep_seconds=1000)

    def submit(self, caller="a", request_id="", trace=False):
        request = api.SubmitJobRequest(request_id=request_id, solve={"trace": trace})
        return self.repository.submit(caller, request).job_id

    def begin(self, **request):
        return self.submit(**request), self.queue.claim().lease

    def finish(self, lease, bound=1):
        self.queue.finish(lease, api.Job(solve={"bound": bound}), SolveProgress())

    def get(self, job_id):
        return self.repository.get("a", job_id).job

    def let_pass(self, seconds):
        earlier = {name: jobs.c[name] - seconds for name in TIMES}
        with self.database.writing() as connection:
            connection.execute(jobs.update().values(earlier))
        self.queue.requeue_expired_leases()
        self.queue.end_cancelled()


@pytest.fixture
def store(store_url):
    with closing(Database(store_url)) as database:
        yield Store(database)


def at_once(function, count=8):
    with ThreadPoolExecutor(count) as threads:
        return list(threads.map(lambda _: function(), range(count)))


def test_a_request_id_names_one_job_for_each_caller_even_in_a_race(store):
    (job_id,) = set(at_once(lambda: store.submit(request_id="r")))
    assert len({job_id, store.submit("b", "r"), store.submit(), store.submit()}) == 4
    with pytest.raises(errors.RequestIdTakenError):
        store.submit(request_id="r", trace=True)


def test_a_full_queue_refuses_new_jobs_but_not_a_repeat(store):
    first, *_ = (store.submit(request_id=str(number)) for number in range(20))
    with pytest.raises(errors.QueueFullError):
        store.submit()
    assert store.submit(request_id="0") == first
    assert store.queue.count_by_state()[0] == {api.JOB_STATE_QUEUED: 20}


def test_claims_in_a_race_share_out_the_jobs(store):
    submitted = [store.submit() for _ in range(20)]
    claims = at_once(lambda: [claim.lease.job_id for claim in iter(store.queue.claim, None)])
    assert sorted(job_id for some in claims for job_id in some) == sorted(submitted)


def test_callers_take_turns_and_a_job_that_runs_again_goes_first(store):
    a, b = [store.submit("a") for _ in range(4)], [store.submit("b") for _ in range(2)]
    leases = [store.queue.claim().lease for _ in range(6)]
    assert [lease.job_id for lease in leases] == [a[0], a[1], b[0], a[2], b[1], a[3]]
    store.submit("c")
    store.queue.release(leases[-1])
    assert store.queue.claim().lease.job_id == a[3]


def test_pages_neither_skip_nor_repeat_while_jobs_come_and_go(store):
    ids = [store.submit() for _ in range(5)]
    store.submit("b")
    first, before = store.repository.page("a", [], 3, None)
    store.submit()
    store.repository.ask_to_cancel("a", ids[2])
    store.queue.end_if_queued(ids[2])
    cancelled, _ = store.repository.page("a", [api.JOB_STATE_CANCELLED], 9, None)
    assert [job.job_id for job in cancelled] == [ids[2]]
    store.repository.delete("a", ids[2])
    second, before = store.repository.page("a", [], 2, before)
    assert ([job.job_id for job in first + second], before) == (ids[::-1], None)


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_solve_that_fails_leaves_no_bound_behind(store, cancelled):
    job_id, lease = store.begin()
    store.queue.report(lease, INTERIM, InterimResult())
    if cancelled:
        store.repository.ask_to_cancel("a", job_id)
    store.queue.fail(lease, 13, "The generator and the simulator disagree.")
    job = store.get(job_id)
    assert job.state == (api.JOB_STATE_CANCELLED if cancelled else api.JOB_STATE_FAILED)
    assert job.solve.plan.cost_usd == (8 if cancelled else 0)
    for shown in (job.progress, job.solve):
        assert not shown.HasField("bound") and not shown.HasField("gap")


def test_a_lease_holds_while_renewed_and_its_old_holder_then_changes_nothing(store):
    job_id, old = store.begin()
    for _ in range(2):
        store.let_pass(60)
        store.queue.renew([old])
    assert store.queue.claim() is None
    store.let_pass(101)
    new = store.queue.claim().lease
    before = store.repository.get("a", job_id)
    store.finish(old, bound=1)
    store.queue.report(old, INTERIM, InterimResult())
    store.queue.fail(old, 3, "late")
    store.queue.crash(old, "died")
    store.queue.release(old)
    assert store.repository.get("a", job_id) == before
    assert store.queue.still_held([old, new]) == {new: False}
    store.finish(new, bound=2)
    store.finish(new, bound=3)
    assert (store.get(job_id).solve.bound, store.get(job_id).attempts) == (2, 2)


def test_only_crashes_use_up_the_three_chances(store):
    job_id = store.submit()
    for _ in range(3):
        store.queue.release(store.queue.claim().lease)
        store.queue.claim()
        store.let_pass(101)
        store.queue.crash(store.queue.claim().lease, "ran out\0 of memory")
    job = store.get(job_id)
    assert (job.state, job.attempts, job.error_code) == (api.JOB_STATE_FAILED, 9, 13)
    assert job.reason == "Its worker ended 3 times. The last one ran out of memory."


def test_a_job_that_always_takes_its_optimizer_down_ends_too(store):
    job_id = store.submit()
    while store.queue.claim():
        store.let_pass(101)
    assert (store.get(job_id).state, store.get(job_id).attempts) == (api.JOB_STATE_FAILED, 10)


def test_a_cancelled_job_whose_optimizer_is_dead_ends_with_its_last_report(store):
    job_id, lease = store.begin()
    store.queue.report(lease, INTERIM, InterimResult())
    store.repository.ask_to_cancel("a", job_id)
    assert store.queue.still_held([lease]) == {lease: True}
    store.let_pass(2)
    job = store.get(job_id)
    assert job.state == api.JOB_STATE_CANCELLED
    assert job.solve.status == solve_pb2.STATUS_FEASIBLE
    assert (job.solve.plan.cost_usd, job.solve.bound, job.solve.gap) == (8, 6, 0.25)


def test_a_job_that_runs_again_is_handed_its_last_report(store):
    store.queue.report(lease := store.begin()[1], INTERIM, InterimResult())
    store.queue.release(lease)
    assert store.queue.claim().earlier == INTERIM


def test_a_queued_job_whose_cancel_was_cut_short_ends_without_running(store):
    job_id = store.submit()
    store.repository.ask_to_cancel("a", job_id)
    assert store.queue.claim() is None
    assert (store.get(job_id).state, store.get(job_id).attempts) == (api.JOB_STATE_CANCELLED, 0)


def test_a_plan_is_given_only_to_who_has_not_seen_it(store):
    job_id, lease = store.begin()
    store.queue.report(lease, INTERIM, InterimResult())
    job, seen = store.repository.get("a", job_id, plan_since=0)
    assert job.progress.plan.cost_usd == 8
    store.queue.report(lease, InterimResult(SolveProgress(bound=7), INTERIM.plan), INTERIM)
    assert store.repository.get("a", job_id, seen).job.progress == SolveProgress(bound=7)


def test_a_job_expires_only_after_its_end_and_frees_its_request_id(store):
    ended, lease = store.begin(request_id="r")
    store.finish(lease)
    store.finish(store.begin()[1])
    queued = store.submit()
    with pytest.raises(errors.NotEndedError):
        store.repository.delete("a", queued)
    store.let_pass(900)
    assert store.submit(request_id="r") == ended
    store.let_pass(101)
    with pytest.raises(errors.NoSuchJobError):
        store.get(ended)
    assert store.submit(request_id="r", trace=True) != ended
    store.queue.remove_expired()
    assert store.queue.count_by_state()[0] == {api.JOB_STATE_QUEUED: 2}
    with store.database.reading() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM job_contents").scalar() == 2
