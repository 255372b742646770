"""Repeats calls to the simulator and the generator, which keep no state."""

import random
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import TypeVar

import grpc

from denox.optimizer.overseer import Overseer
from denox.serving.deadline import Deadline
from denox.serving.errors import DownstreamError, asked_delay

Response = TypeVar("Response")

_PAUSE_SECONDS, _REFUSED_PAUSE_SECONDS = 0.2, 2.0
_POLL_SECONDS = 0.05
# How long a plain call bears with replicas that are all down, or that keep being full.
_PLAIN_SECONDS = {grpc.StatusCode.UNAVAILABLE: 2.0, grpc.StatusCode.RESOURCE_EXHAUSTED: 30.0}
_TROUBLES = {
    grpc.StatusCode.UNAVAILABLE: "No {} can be reached.",
    grpc.StatusCode.RESOURCE_EXHAUSTED: "A {} is full.",
    grpc.StatusCode.UNAUTHENTICATED: "The {} refuses the optimizer's --replica-token.",
}


class Retries:
    def __init__(self, overseer: Overseer) -> None:
        self._overseer, self._lock = overseer, threading.Lock()
        self._troubles: dict[object, str] = {}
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
        token, received, failing_since = object(), 0, None
        try:
            while True:
                try:
                    with closing(attempt()) as responses:
                        fresh: Iterator[Response] = islice(responses, received, None)
                        for response in fresh:
                            received, failing_since = received + 1, None
                            self._note(token, "")
                            yield response
                    return
                except DownstreamError as error:
                    failing_since = failing_since or time.monotonic()
                    self._bear_with(error, token, failing_since, deadline)
        finally:
            self._note(token, "")

    def _bear_with(
        self, error: DownstreamError, token: object, since: float, deadline: Deadline
    ) -> None:
        """Pause before the next attempt, or raise the error."""
        code = error.code()
        seconds = _PAUSE_SECONDS if code == grpc.StatusCode.UNAVAILABLE else asked_delay(error)
        if code == grpc.StatusCode.UNAUTHENTICATED and self._overseer.patient:
            seconds = _REFUSED_PAUSE_SECONDS  # the operator's fault must not fail the whole queue
        if seconds is None:
            raise error
        if not self._overseer.patient and time.monotonic() - since > _PLAIN_SECONDS[code]:
            raise error
        self._note(token, _TROUBLES[code].format(error.service))
        pause = deadline.within(seconds * random.uniform(0.5, 1.5))
        while not (pause.expired or self.give_up_at.expired or self._overseer.stopped()):
            time.sleep(min(_POLL_SECONDS, pause.remaining))
        if not pause.expired or self.give_up_at.expired or self._overseer.stopped():
            raise error

    def _note(self, token: object, trouble: str) -> None:
        with self._lock:
            if trouble == self._troubles.get(token, ""):
                return
            self._troubles.pop(token, None)
            if trouble:
                self._troubles[token] = trouble
            self._overseer.waiting(" ".join(sorted(set(self._troubles.values()))))
