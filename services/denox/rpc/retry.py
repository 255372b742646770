"""The one retry loop. Each caller gives it a policy, which says whether and when to try again.

The Python client imports this module, so it must stay light.
"""

import math
import os
import time
from collections.abc import Callable, Generator
from contextlib import closing
from typing import TypeVar

from denox.rpc.deadline import Deadline

Result = TypeVar("Result")
Error = TypeVar("Error", bound=Exception)
# Takes an error and the number of failures in a row, this one included. Returns the seconds to
# pause before the next attempt, or None to give up.
Policy = Callable[[Error, int], float | None]

_NEVER = Deadline()
_POLL_SECONDS = 0.05


def retry(attempt: Callable[[], Result], kind: type[Error], policy: Policy[Error]) -> Result:
    """Return the result of the first attempt that succeeds. See `retry_stream`."""
    return list(retry_stream(lambda: as_stream(attempt), kind, policy)).pop()


def retry_stream(
    attempt: Callable[[], Generator[Result, None, None]],
    kind: type[Error],
    policy: Policy[Error],
    stop: Deadline = _NEVER,
) -> Generator[Result, None, None]:
    """Yield the items of one attempt after another, until an attempt ends without an error.

    Only errors of this `kind` are retried. The error is raised if the policy gives up, or if `stop`
    expires during the pause. Each item that arrives resets the count of failures.
    """
    failures = 0
    while True:
        try:
            with closing(attempt()) as items:
                for item in items:
                    failures = 0
                    yield item
            return
        except kind as error:
            failures += 1
            if (seconds := policy(error, failures)) is None:
                raise
            # The pause polls, because waiting on an Event takes a lock that a signal handler needs.
            pause = stop.within(seconds)
            while left_seconds := pause.remaining:
                time.sleep(min(_POLL_SECONDS, left_seconds))
            if stop.expired:
                raise


def as_stream(attempt: Callable[[], Result]) -> Generator[Result, None, None]:
    yield attempt()


def backoff(failures: int, first_seconds: float, longest_seconds: float = math.inf) -> float:
    """Return a pause that doubles with each failure."""
    return min(math.ldexp(first_seconds, min(failures - 1, 64)), longest_seconds)


def jitter(least: float, most: float) -> float:
    """Return a random factor for a pause, so that callers that failed together return apart.

    It does not use `random`, which a user's program may have seeded.
    """
    return least + (most - least) * os.urandom(1)[0] / 256
