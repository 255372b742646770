"""A server's OptimizerService, which hands its solves to worker processes."""

import threading
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import grpc

from denox.jobs.workers.attempt import Attempt, CrashError
from denox.jobs.workers.pool import WorkerPool
from denox.optimizer.following import Follower
from denox.optimizer.operations import Operation
from denox.optimizer.servicer import Optimizer
from denox.rpc.client.calls import deadline_of
from denox.rpc.errors import StatusError, busy
from denox.v1.follow_pb2 import FollowRequest, FollowResponse
from denox.v1.jobs_pb2 import Job, SubmitJobRequest
from denox.v1.trade_offs_pb2 import ParetoResponse

_WAIT_SECONDS = 2.0  # A call waits this long for its turn, so that a burst of short ones is served.
_RETRY_SECONDS = 1.0


class DelegatingOptimizer(Optimizer):
    """Runs up to `limit` plain calls in workers at once. Jobs do not count towards that limit.

    Operations that are not a kind of job are short, and run in the server's own process.
    """

    def __init__(self, channels: tuple[grpc.Channel, grpc.Channel], pool: WorkerPool, limit: int):
        super().__init__(*channels)
        self._pool, self._limit, self._free = pool, limit, threading.Semaphore(limit)

    def Follow(self, requests: Iterator[FollowRequest], context: Any) -> Iterator[FollowResponse]:
        follower = Follower(requests)
        for part in self._in_worker(follower.operation.name, follower.request, context, follower):
            yield FollowResponse(**{field.name: value for field, value in part.ListFields()})

    def _run(self, operation: Operation, request: Any, context: grpc.ServicerContext) -> Any:
        if not operation.is_job:
            return super()._run(operation, request, context)
        parts = self._in_worker(operation.name, request, context)
        return (getattr(part, operation.name) for part in parts)

    def _in_worker(
        self, kind: str, request: Any, context: Any, follower: Follower | None = None
    ) -> Iterator[Job]:
        deadline, has_sent_points = deadline_of(context), False
        attempt = Attempt(self._pool, SubmitJobRequest(**{kind: request}), deadline, "", follower)
        if not self._free.acquire(timeout=deadline.within(_WAIT_SECONDS).remaining):
            message = f"The optimizer is at its limit of {self._limit} solves at once."
            raise busy(f"{message} Try again later, or submit a job.", _RETRY_SECONDS)
        try:
            with closing(attempt.parts()) as parts:
                for part in parts:
                    if attempt.is_partial and has_sent_points:
                        # A partial result is the whole frontier, of which only the end is new.
                        whole = part.pareto
                        ending = ParetoResponse(status=whole.status, statistics=whole.statistics)
                        yield Job(pareto=ending)
                    else:
                        yield part
                    has_sent_points |= part.HasField("pareto")
        except CrashError as crash:
            raise StatusError(grpc.StatusCode.INTERNAL, f"The solve's worker {crash}.") from None
        finally:
            self._free.release()
