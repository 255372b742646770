"""A call that is followed: its progress goes out, and a stop may come in. See follow.proto."""

import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import grpc

from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate import check_solve
from denox.optimizer.analyses.best_plan import solve
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.callback import SolveCallback
from denox.v1 import solve_pb2
from denox.v1.follow_pb2 import FollowRequest, FollowResponse
from denox.v1.solve_pb2 import SolveProgress, SolverOptions

_UNWIND_SECONDS = 1.0  # enough to end a CBC that ignores its interrupt
_SIGNAL_SECONDS = 0.5
_CAUSED_BY_A_STOP = (solve_pb2.STOP_REASON_TIME_LIMIT, solve_pb2.STOP_REASON_SOLVER_LIMIT)


class Follower(SolveCallback):
    """Takes the caller's first message, and listens for a stop from then on."""

    wants_reports, wants_plans = True, False

    def __init__(self, requests: Iterator[FollowRequest]) -> None:
        first = next(requests, FollowRequest())
        self.kind = first.WhichOneof("request") or "stop"
        if self.kind == "stop":
            raise InvalidRequestError(
                [Problem("request", "The first message must say what to do.")]
            )
        self.request: Any = getattr(first, self.kind)
        self._stop = threading.Event()
        self._outbox: queue.SimpleQueue[FollowResponse | BaseException | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=[requests], daemon=True).start()

    def stopped(self) -> bool:
        return self._stop.is_set()

    def report(self, progress: SolveProgress) -> None:
        self._outbox.put(FollowResponse(progress=progress))

    def run_here(
        self, backends: Backends, cancel: Callable[[], object]
    ) -> Iterator[FollowResponse]:
        """Works in a thread, so that this one is free for the news. `cancel` must end that work."""
        working = threading.Thread(target=self._work, args=[backends], daemon=True)
        working.start()
        try:
            while (item := self._outbox.get()) is not None:
                if isinstance(item, BaseException):
                    raise item
                yield item
        except BaseException:
            cancel()
            working.join(_UNWIND_SECONDS)
            raise

    def _listen(self, requests: Iterator[FollowRequest]) -> None:
        with suppress(grpc.RpcError, InvalidRequestError):  # The call has ended, or is garbled.
            if any(request.stop for request in requests):
                self._stop.set()

    def _work(self, backends: Backends) -> None:
        try:
            for response in responses(self.kind, self.request, backends):
                if backends.solver.met_limit and not _has_limits(self.request.options.solver):
                    # A terminal's Ctrl-C has reached CBC, and the caller's stop is close behind.
                    self._stop.wait(_SIGNAL_SECONDS)
                    backends.solver.met_limit = False
                    _mark_cancelled(response, self)
                self._outbox.put(FollowResponse(**{self.kind: response}))
        except BaseException as error:
            self._outbox.put(error)
        else:
            self._outbox.put(None)


def responses(kind: str, request: Any, backends: Backends) -> Iterator[Any]:
    """The responses of the RPC that `kind` names, which the services' overseer may stop."""
    for response in _plain_responses(kind, request, backends):
        _mark_cancelled(response, backends.callback)
        yield response


def _plain_responses(kind: str, request: Any, backends: Backends) -> Iterator[Any]:
    if kind == "solve":
        check_solve(request)
        yield solve(request, backends)
    elif kind == "pareto":
        from denox.optimizer.analyses.trade_offs.frontier import frontier

        yield from frontier(request, backends)
    elif kind == "explain":
        from denox.optimizer.analyses.explanation import explain

        yield explain(request, backends)
    else:
        from denox.optimizer.analyses.trade_offs.comparison import compare

        yield compare(request, backends)


def _mark_cancelled(response: Any, callback: SolveCallback) -> None:
    """After a stop, give that as the reason.

    Otherwise a budget that was never reached would name the time limit, and an interrupted CBC the
    solver's limit.
    """
    if not callback.stopped():
        return
    inner = (value for _, value in response.ListFields())
    for answer in (response, *inner, *getattr(response, "points", ())):
        if getattr(answer, "stop_reason", None) in _CAUSED_BY_A_STOP:
            answer.stop_reason = solve_pb2.STOP_REASON_CANCELLED


def _has_limits(options: SolverOptions) -> bool:
    return options.HasField("seconds") or options.HasField("max_nodes")
