"""The server's end of Follow: it sends progress, and listens for a stop. See follow.proto."""

import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress

import grpc

from denox.api.problems import InvalidRequestError, Problem
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.operations import OPERATIONS, mark_cancelled
from denox.rpc.unknown_fields import refuse_unknown_fields
from denox.v1.follow_pb2 import FollowRequest, FollowResponse
from denox.v1.solve_pb2 import SolveProgress

_UNWIND_SECONDS = 1.0  # This is long enough to end a CBC that ignores its interrupt.
_SIGNAL_SECONDS = 0.5


class Follower(SolveCallback):
    """Reads and checks the caller's first message, and then listens for a stop."""

    wants_reports, wants_plans = True, False

    def __init__(self, requests: Iterator[FollowRequest]) -> None:
        first = next(requests, FollowRequest())
        refuse_unknown_fields(first, "optimizer")
        kind = first.WhichOneof("request") or "stop"
        if kind == "stop":
            problem = Problem("request", "The first message must say what to do.")
            raise InvalidRequestError([problem])
        self.operation, self.request = OPERATIONS[kind], getattr(first, kind)
        self.operation.check(self.request)
        self._stop = threading.Event()
        self._outbox: queue.SimpleQueue[FollowResponse | BaseException | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=[requests], daemon=True).start()

    def stopped(self) -> bool:
        return self._stop.is_set()

    def report(self, progress: SolveProgress) -> None:
        self._outbox.put(FollowResponse(progress=progress))

    def run(self, backends: Backends, cancel: Callable[[], object]) -> Iterator[FollowResponse]:
        """Run the operation in another thread, and yield its progress and responses from this one.

        `cancel` must end that work. It is called if the caller stops reading.
        """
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
        # The call has ended, or a message cannot be parsed.
        with suppress(grpc.RpcError, InvalidRequestError):
            if any(request.stop for request in requests):
                self._stop.set()

    def _work(self, backends: Backends) -> None:
        options = self.request.options.solver
        has_limits = options.HasField("seconds") or options.HasField("max_nodes")
        try:
            for response in self.operation.run(self.request, backends):
                if backends.solver.met_limit and not has_limits:
                    # Ctrl-C in a terminal has interrupted CBC directly. The caller's stop message
                    # follows in a moment.
                    self._stop.wait(_SIGNAL_SECONDS)
                    backends.solver.met_limit = False
                    mark_cancelled(response, self)
                self._outbox.put(FollowResponse(**{self.operation.name: response}))
        except BaseException as error:
            self._outbox.put(error)
        else:
            self._outbox.put(None)
