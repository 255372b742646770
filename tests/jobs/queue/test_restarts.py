"""What a job had found before it ran again."""

import pytest

from denox.jobs.queue.restarts import better_interim, is_worse_than_earlier
from denox.jobs.results import InterimResult, progress_of
from denox.v1 import jobs_pb2 as api
from denox.v1 import solve_pb2
from denox.v1.fleet_pb2 import Settings
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveProgress, SolveResponse
from tests.jobs.optimizers import has_plan, paused
from tests.rpc.processes import eventually

COST, REMOVAL = "OBJECTIVE_MIN_COST", "OBJECTIVE_MAX_REMOVAL"


def found(cost_usd, tons=0, objective=COST):
    progress = SolveProgress(objective=objective, best=cost_usd if objective == COST else tons)
    return InterimResult(progress, Plan(cost_usd=cost_usd, nox_removed_tons=tons))


def frontier(*statuses, status=None):
    points = [{"index": at, "status": f"STATUS_{each}"} for at, each in enumerate(statuses)]
    return api.Job(pareto={"points": points, "status": status and f"STATUS_{status}"})


def test_a_job_that_runs_again_keeps_its_better_plan_and_ends_with_it(
    optimizer, backends, embedded, long_in_search
):
    simulator, generator = backends
    current_usd = embedded.evaluate(long_in_search.fleet).plan.cost_usd
    job_id = optimizer.submit(long_in_search)
    optimizer.until(job_id, lambda job: has_plan(job) and job.progress.best < 0.999 * current_usd)

    def plans_scored():
        own = (record for record in simulator.records if record.get("job_id") == job_id)
        return sum(record.get("rpc", "").endswith("/Simulate") for record in own)

    # Without a generator, the second attempt has nothing better than the current plan to report.
    with paused(generator):
        optimizer.worker_of(job_id).suspend()
        before = plans_scored()
        optimizer.worker_of(job_id).kill()
        optimizer.worker_of(job_id, start=2)
        earlier = optimizer.get(job_id).progress
        eventually(lambda: plans_scored() >= before + 2)
        shown = optimizer.until(job_id, has_plan).job.progress
        optimizer.cancel(job_id)
        job = optimizer.wait(job_id)
    assert (job.state, job.attempts) == (api.JOB_STATE_CANCELLED, 2)
    assert job.solve.plan.cost_usd == pytest.approx(earlier.best)
    assert shown.best == job.progress.best == earlier.best < current_usd


@pytest.mark.parametrize(
    ("kind", "earlier", "now", "stands"),
    [
        ("solve", found(8), InterimResult(SolveProgress(bound=1)), True),
        ("solve", found(8), found(9), True),
        ("solve", found(8), found(8), False),
        ("solve", InterimResult(), found(9), False),
        ("explain", found(9, 5, REMOVAL), found(8, 4, REMOVAL), True),
        ("solve", found(8, 4, REMOVAL), found(9, 5, REMOVAL), False),
        ("solve", found(8, 5, REMOVAL), found(9, 5, REMOVAL), True),
        ("compare", found(8, 5), found(9, 5, REMOVAL), True),
        ("compare", found(8, 4), found(9, 5, REMOVAL), False),
        ("pareto", InterimResult(draft=frontier("OPTIMAL")), found(1, 9), True),
        ("pareto", *(InterimResult(draft=frontier(*["OPTIMAL"] * n)) for n in (2, 1)), True),
        ("pareto", *(InterimResult(draft=frontier(*["OPTIMAL"] * n)) for n in (2, 2)), False),
    ],
)
def test_an_earlier_interim_result_stands_only_while_it_is_better(kind, earlier, now, stands):
    now = InterimResult(now.progress, now.plan, now.draft, waiting="No generator can be reached.")
    best, expected = better_interim(kind, earlier, now), earlier if stands else now
    assert best.progress is expected.progress
    assert (best.plan, best.draft, best.waiting) == (expected.plan, expected.draft, now.waiting)


@pytest.mark.parametrize(
    ("status", "why", "cost_usd", "gives_way"),
    [
        ("FEASIBLE", "TIME_LIMIT", 9, True),
        ("FEASIBLE", "CANCELLED", 7, False),
        ("NO_PLAN", "CANCELLED", 0, True),
        ("OPTIMAL", "TIME_LIMIT", 9, False),
        ("NO_PLAN", "FINISHED", 0, False),
    ],
)
def test_only_a_result_that_was_stopped_early_gives_way(status, why, cost_usd, gives_way):
    answer = {"status": f"STATUS_{status}", "stop_reason": f"STOP_REASON_{why}"}
    answer["plan"] = {"cost_usd": cost_usd}
    compared = dict.fromkeys(("least_cost", "most_removal", "most_removal_at_current_cost"), answer)
    for kind, result in {"solve": answer, "explain": {"best": answer}, "compare": compared}.items():
        request, result = api.SubmitJobRequest(**{kind: {}}), api.Job(**{kind: result})
        assert (
            is_worse_than_earlier(request, result, found(8), cancelled=why == "CANCELLED")
            == gives_way
        )


def test_a_cancelled_frontier_gives_way_to_more_proven_points_but_a_whole_one_does_not():
    request, earlier = api.SubmitJobRequest(pareto={}), InterimResult(draft=frontier("OPTIMAL"))
    result = frontier("FEASIBLE", "FEASIBLE", status="FEASIBLE")
    assert is_worse_than_earlier(request, result, earlier, cancelled=True)
    assert not is_worse_than_earlier(request, result, earlier, cancelled=False)
    assert is_worse_than_earlier(request, frontier(status="NO_PLAN"), earlier, cancelled=False)


def test_the_last_progress_counts_the_penalty_for_changes_as_the_bound_does():
    plan = {"cost_usd": 100}
    solved = SolveResponse(status=solve_pb2.STATUS_OPTIMAL, plan=plan, bound=115, changed_outages=3)
    assert progress_of(solved, Settings(change_penalty_usd=5)).best == 115


def test_the_last_progress_counts_the_tail_as_the_bound_does():
    solved = SolveResponse(status=solve_pb2.STATUS_OPTIMAL, plan={"cost_usd": 100, "tail_usd": 40})
    assert progress_of(solved, Settings()).best == 140


def test_of_two_plans_that_remove_as_much_the_cheaper_with_its_tail_is_kept():
    earlier, now = found(100, 7, REMOVAL), found(90, 7, REMOVAL)
    earlier.plan.tail_usd, now.plan.tail_usd = 10, 30
    assert better_interim("solve", earlier, now).plan == earlier.plan
