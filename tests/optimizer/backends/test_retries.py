import grpc
import pytest

from denox.optimizer.backends import retries
from denox.optimizer.backends.retries import Retries
from denox.optimizer.backends.spreading import spread
from denox.optimizer.core.callback import SolveCallback
from denox.rpc.deadline import Deadline
from denox.rpc.errors import DownstreamError, StatusError, busy, translate
from denox.rpc.status_details import asked_delay


class Job(SolveCallback):
    waits_for_services = True

    def __init__(self):
        self.reasons = []

    def waiting(self, reason):
        self.reasons.append(reason)


def failure(code, trailers=()):
    error = DownstreamError(code, "as the test has it", trailers)
    error.service = "simulator"
    return error


def failing(*errors):
    left = list(errors)

    def attempt():
        if left:
            raise left.pop(0)
        return "answer"

    return attempt


def full():
    status = busy("as the test has it", 0.01)
    return DownstreamError(status.code(), status.details(), status.trailing_metadata())


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(retries, "PAUSE_SECONDS", 0.001)
    monkeypatch.setitem(retries.PLAIN_SECONDS, grpc.StatusCode.UNAVAILABLE, 0.0)


def test_a_job_waits_and_says_why_where_a_plain_call_gives_up():
    down, job = [failure(grpc.StatusCode.UNAVAILABLE)] * 5, Job()
    assert Retries(job).call(failing(*down), Deadline()) == "answer"
    assert job.reasons == ["No simulator can be reached.", ""]
    with pytest.raises(DownstreamError):
        Retries(SolveCallback()).call(failing(*down), Deadline())


def test_a_job_waits_no_longer_than_its_time_limit():
    retrying = Retries(Job())
    retrying.give_up_at = Deadline(at=0)
    with pytest.raises(DownstreamError):
        retrying.call(failing(failure(grpc.StatusCode.UNAVAILABLE)), Deadline())


def test_a_full_server_is_tried_again_but_a_message_that_is_too_large_is_not():
    assert Retries(SolveCallback()).call(failing(full(), full()), Deadline()) == "answer"
    with pytest.raises(DownstreamError):
        Retries(Job()).call(failing(failure(grpc.StatusCode.RESOURCE_EXHAUSTED)), Deadline())


def test_the_caller_hears_the_delay_that_a_full_replica_asked_for():
    assert asked_delay(translate(full(), "Solve")) == pytest.approx(0.01)


def test_a_job_waits_for_a_replica_that_refuses_the_optimizers_token(monkeypatch):
    monkeypatch.setattr(retries, "REFUSED_PAUSE_SECONDS", 0.001)
    refusal, job = failure(grpc.StatusCode.UNAUTHENTICATED), Job()
    assert Retries(job).call(failing(refusal), Deadline()) == "answer"
    assert "--replica-token-file" in job.reasons[0]
    with pytest.raises(DownstreamError):
        Retries(SolveCallback()).call(failing(refusal), Deadline())


def dropped():
    error = failure(grpc.StatusCode.UNAVAILABLE)
    error.dropped = True
    return error


def test_a_job_fails_once_ten_replicas_have_died_on_one_call_and_then_makes_no_more(monkeypatch):
    monkeypatch.setattr(retries, "PAUSE_SECONDS", 1e-6)
    job, nine = Retries(Job()), [dropped(), failure(grpc.StatusCode.UNAVAILABLE)] * 9
    for _ in range(2):
        assert job.call(failing(*nine), Deadline()) == "answer"
    for attempt in (failing(*nine, dropped()), failing()):
        with pytest.raises(StatusError, match="ABORTED: A simulator died 10 times"):
            job.call(attempt, Deadline())


def test_a_broken_stream_goes_on_with_nothing_lost_or_doubled():
    breaks_after = [3, 1, 7, 10]

    def attempt():
        yield from range(sent := breaks_after.pop(0))
        if sent < 10:
            raise failure(grpc.StatusCode.UNAVAILABLE)

    assert list(Retries(Job()).stream(attempt, Deadline())) == list(range(10))


def test_plants_are_split_into_calls_and_come_back_in_order():
    calls = []

    def call(plants):
        calls.append(plants)
        return [-plant for plant in plants]

    schedules = dict.fromkeys(range(40), 1) | {40: 400_000, 41: 400_000}
    assert spread(call, schedules, 3, 8) == [-plant for plant in range(42)]
    assert sorted(map(len, calls)) == [1, 5, 6, 6, 6, 6, 6, 6]
