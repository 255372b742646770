"""The retry policy for calls to the simulator and the generator, which keep no state."""

import threading
import time
from collections.abc import Callable, Generator
from contextlib import closing
from itertools import islice

from grpc import StatusCode

from denox.optimizer.core.callback import SolveCallback
from denox.rpc.deadline import Deadline
from denox.rpc.errors import DownstreamError, StatusError
from denox.rpc.retry import Result, as_stream, backoff, jitter, retry_stream
from denox.rpc.status_details import asked_delay

PAUSE_SECONDS, REFUSED_PAUSE_SECONDS = 0.2, 2.0
# How long a plain call keeps trying replicas that are all down, or full. A job has no such limit.
PLAIN_SECONDS = {StatusCode.UNAVAILABLE: 2.0, StatusCode.RESOURCE_EXHAUSTED: 30.0}

# When this many replicas in a row have died during one call, the call is taken to be the cause.
_MOST_DROPS = 10
_DROPPED = "A {} died while at work on one of its calls."
_REASONS = {
    StatusCode.UNAVAILABLE: "No {} can be reached.",
    StatusCode.RESOURCE_EXHAUSTED: "A {} is full.",
    StatusCode.UNAUTHENTICATED: "The {} refuses the optimizer's --replica-token-file.",
}


class Retries:
    """Retries the calls of one request, and tells its callback why they are waiting."""

    def __init__(self, callback: SolveCallback) -> None:
        self._callback, self._lock = callback, threading.Lock()
        self._reasons: dict[object, str] = {}  # Why each call is waiting, for those that are.
        self._abort: StatusError | None = None  # Once it is set, every call raises it.
        self.give_up_at = Deadline()  # The solve's time limit.
        self._stop = Deadline(
            cancelled=lambda: bool(self._abort) or self.give_up_at.expired or callback.stopped()
        )

    def call(self, attempt: Callable[[], Result], deadline: Deadline) -> Result:
        return list(self.stream(lambda: as_stream(attempt), deadline)).pop()

    def stream(
        self, attempt: Callable[[], Generator[Result, None, None]], deadline: Deadline
    ) -> Generator[Result, None, None]:
        """Every replica streams the same responses, so a retry skips those already received."""
        received, drops, was_dropped, failing_since = 0, 0, False, 0.0

        def resume() -> Generator[Result, None, None]:
            nonlocal received
            if self._abort:
                raise self._abort
            if was_dropped:  # The job runs again as soon as another replica has the call.
                self._set_reason(resume, "")
            with closing(attempt()) as responses:
                for response in islice(responses, received, None):
                    received += 1
                    self._set_reason(resume, "")
                    yield response

        def pause_after(error: DownstreamError, failures: int) -> float | None:
            nonlocal drops, was_dropped, failing_since
            if failures == 1:
                drops, failing_since = 0, time.monotonic()
            drops, was_dropped = drops + error.dropped, error.dropped
            if drops == _MOST_DROPS:
                message = f"A {error.service} died {drops} times while at work on one of its calls."
                self._abort = StatusError(StatusCode.ABORTED, message)
            seconds = self._pause(error, drops, time.monotonic() - failing_since)
            if seconds is None or self._abort:
                return None
            reason = _DROPPED if error.dropped else _REASONS[error.code()]
            self._set_reason(resume, reason.format(error.service))
            return min(seconds * jitter(0.5, 1.5), deadline.remaining)

        try:
            yield from retry_stream(resume, DownstreamError, pause_after, self._stop)
        except DownstreamError as error:
            raise self._abort or error from error.__cause__
        finally:
            self._set_reason(resume, "")

    def _pause(self, error: DownstreamError, drops: int, failing_seconds: float) -> float | None:
        """Return the seconds to wait after this error, or None if waiting will not help."""
        code = error.code()
        if error.dropped:
            # The call may only have shared a replica with the one that crashes it. Pauses that
            # double and vary separate the two.
            return backoff(drops, PAUSE_SECONDS)
        if not (
            self._callback.waits_for_services or failing_seconds <= PLAIN_SECONDS.get(code, -1)
        ):
            return None
        if code == StatusCode.RESOURCE_EXHAUSTED:
            return asked_delay(error)
        if code == StatusCode.UNAUTHENTICATED:
            return REFUSED_PAUSE_SECONDS  # An operator's mistake must not fail the whole queue.
        return PAUSE_SECONDS if code == StatusCode.UNAVAILABLE else None

    def _set_reason(self, call: object, reason: str) -> None:
        with self._lock:
            if reason != self._reasons.get(call, ""):
                self._reasons = {c: r for c, r in (self._reasons | {call: reason}).items() if r}
                self._callback.waiting(" ".join(sorted(set(self._reasons.values()))))
