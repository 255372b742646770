"""Repeats calls to the simulator and the generator, which keep no state."""

import random
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import TypeVar

import grpc

from denox.optimizer.core.callback import SolveCallback
from denox.rpc.deadline import Deadline
from denox.rpc.errors import DownstreamError, StatusError, asked_delay

Response = TypeVar("Response")

_PAUSE_SECONDS, _REFUSED_PAUSE_SECONDS = 0.2, 2.0
_POLL_SECONDS = 0.05
# Replicas that may die in turn while at work on one call, before the call is taken for the cause.
_MOST_DROPS = 10
# How long a plain call bears with replicas that are all down, or that keep being full.
_PLAIN_SECONDS = {grpc.StatusCode.UNAVAILABLE: 2.0, grpc.StatusCode.RESOURCE_EXHAUSTED: 30.0}
_TROUBLES = {
    grpc.StatusCode.UNAVAILABLE: "No {} can be reached.",
    grpc.StatusCode.RESOURCE_EXHAUSTED: "A {} is full.",
    grpc.StatusCode.UNAUTHENTICATED: "The {} refuses the optimizer's --replica-token-file.",
}


class Retries:
    def __init__(self, callback: SolveCallback) -> None:
        self._callback, self._lock = callback, threading.Lock()
        self._troubles: dict[object, str] = {}
        self._verdict: StatusError | None = None  # ends every call, once one has killed too often
        self.give_up_at = Deadline()  # the solve's time limit

    def call(self, attempt: Callable[[], Response], deadline: Deadline) -> Response:
        def once() -> Generator[Response, None, None]:
            yield attempt()

        (response,) = self.stream(once, deadline)
        return response

    def stream(
        self, attempt: Callable[[], Generator[Response, None, None]], deadline: Deadline
    ) -> Generator[Response, None, None]:
        """Every replica streams the same, so a broken stream goes on from where it was."""
        token, received, failing_since, drops = object(), 0, None, 0
        try:
            while not self._verdict:
                try:
                    with closing(attempt()) as responses:
                        fresh: Iterator[Response] = islice(responses, received, None)
                        for response in fresh:
                            received, failing_since, drops = received + 1, None, 0
                            self._note(token, "")
                            yield response
                    return
                except DownstreamError as error:
                    if error.dropped:
                        drops += 1
                        self._back_off(error, token, drops, deadline)
                    else:
                        failing_since = failing_since or time.monotonic()
                        self._bear_with(error, token, failing_since, deadline)
            raise self._verdict
        finally:
            self._note(token, "")

    def _bear_with(
        self, error: DownstreamError, token: object, since: float, deadline: Deadline
    ) -> None:
        """Pause before the next attempt, or raise the error."""
        code = error.code()
        seconds = _PAUSE_SECONDS if code == grpc.StatusCode.UNAVAILABLE else asked_delay(error)
        if code == grpc.StatusCode.UNAUTHENTICATED and self._callback.patient:
            seconds = _REFUSED_PAUSE_SECONDS  # the operator's fault must not fail the whole queue
        if seconds is None:
            raise error
        if not self._callback.patient and time.monotonic() - since > _PLAIN_SECONDS[code]:
            raise error
        self._note(token, _TROUBLES[code].format(error.service))
        self._pause(error, seconds, deadline)

    def _back_off(
        self, error: DownstreamError, token: object, drops: int, deadline: Deadline
    ) -> None:
        """The pauses double and vary, so a call that only shared a killer's replica gets clear."""
        if drops == _MOST_DROPS:
            message = f"A {error.service} died {drops} times while at work on one of its calls."
            self._verdict = StatusError(grpc.StatusCode.ABORTED, message)
            return
        self._note(token, f"A {error.service} died while at work on one of its calls.")
        self._pause(error, _PAUSE_SECONDS * 2 ** (drops - 1), deadline)
        self._note(token, "")

    def _pause(self, error: DownstreamError, seconds: float, deadline: Deadline) -> None:
        """Raises the error if the solve must stop meanwhile."""
        pause = deadline.within(seconds * random.uniform(0.5, 1.5))
        while not (self.give_up_at.expired or self._callback.stopped()):
            if pause.expired or self._verdict:
                return
            time.sleep(min(_POLL_SECONDS, pause.remaining))
        raise error

    def _note(self, token: object, trouble: str) -> None:
        with self._lock:
            if trouble == self._troubles.get(token, ""):
                return
            self._troubles.pop(token, None)
            if trouble:
                self._troubles[token] = trouble
            self._callback.waiting(" ".join(sorted(set(self._troubles.values()))))
