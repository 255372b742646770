"""The retry loop itself. Each policy is tested beside its caller."""

import pytest

from denox.rpc.deadline import Deadline
from denox.rpc.retry import backoff, jitter, retry, retry_stream


def fail():
    raise OSError


def test_the_policy_sees_failures_in_a_row_and_an_item_resets_the_count():
    attempts, counts = [[], [], ["a"], [], ["b"]], []

    def attempt():
        yield from attempts.pop(0)
        if attempts:
            fail()

    def policy(error, failures):
        counts.append(failures)
        return 0

    assert list(retry_stream(attempt, OSError, policy)) == ["a", "b"]
    assert counts == [1, 2, 1, 2]


def test_the_error_is_raised_when_the_policy_gives_up():
    with pytest.raises(OSError):
        retry(fail, OSError, lambda _, failures: 0 if failures < 3 else None)


def test_a_stop_ends_a_long_pause_with_the_error():
    with pytest.raises(OSError):
        next(retry_stream(fail, OSError, lambda *_: 3600, Deadline().within(0.01)))


def test_another_kind_of_error_never_reaches_the_policy():
    with pytest.raises(OSError):
        retry(fail, KeyError, lambda *_: pytest.fail("the policy was asked"))


def test_pauses_double_up_to_their_limit_however_long_the_outage():
    assert [backoff(failures, 0.5, 3) for failures in (1, 2, 3, 4, 10**6)] == [0.5, 1, 2, 3, 3]


def test_jitter_varies_within_its_range():
    factors = {jitter(1, 1.25) for _ in range(100)}
    assert len(factors) > 1 and min(factors) >= 1 and max(factors) < 1.25
