"""The service benchmark's audit finds each kind of fault that it reports on."""

from types import SimpleNamespace

import pytest

from benchmarks.service.audit import Order, audit
from denox.v1.fleet_pb2 import Fleet
from denox.v1.jobs_pb2 import Job


def job(job_id="a", cost_usd=1, state="JOB_STATE_SUCCEEDED"):
    return Job(job_id=job_id, request_id="r", state=state, solve={"plan": {"cost_usd": cost_usd}})


@pytest.mark.parametrize(
    ("seen", "stored", "kinds"),
    [
        (job(), [job()], []),
        (job(), [], ["lost"]),
        (None, [job()], ["lost"]),
        (job(), [job(state="JOB_STATE_QUEUED")], ["lost"]),
        (job(), [job(), job("b")], ["doubled"]),
        (job(cost_usd=2), [job()], ["doubled"]),
        (job(cost_usd=2), [job(cost_usd=2)], ["wrong"]),
    ],
)
def test_the_audit_tells_lost_doubled_and_wrong_jobs_from_sound_ones(seen, stored, kinds):
    store = SimpleNamespace(jobs=SimpleNamespace(list=lambda: stored, get=lambda _: stored[0]))
    faults = audit([Order("r", Fleet(), job().solve, {"a"}, seen)], store)
    assert [kind for kind, found in faults.items() if found] == kinds
