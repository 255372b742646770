"""A server's OptimizerService, which solves in worker processes."""

import threading
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager

import grpc

from denox.api.validate.jobs import CHECKS
from denox.jobs.results import kind_of
from denox.jobs.workers.attempt import Attempt, CrashError
from denox.jobs.workers.pool import WorkerPool
from denox.optimizer.following import Follower
from denox.optimizer.servicer import Optimizer
from denox.rpc.client.calls import deadline_of
from denox.rpc.errors import StatusError, busy
from denox.v1.explanation_pb2 import ExplainRequest, ExplainResponse
from denox.v1.follow_pb2 import FollowRequest, FollowResponse
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.jobs_pb2 import Job, SubmitJobRequest
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub
from denox.v1.solve_pb2 import SolveRequest, SolveResponse
from denox.v1.trade_offs_pb2 import CompareRequest, CompareResponse, ParetoRequest, ParetoResponse

_WAIT_SECONDS = 2.0  # for a place, so that a burst of short solves is served
_RETRY_SECONDS = 1.0


class DelegatingOptimizer(Optimizer):
    """Hands its solves to workers, in places of their own that jobs never take."""

    def __init__(
        self, simulator: grpc.Channel, generator: grpc.Channel, pool: WorkerPool, concurrency: int
    ) -> None:
        super().__init__(SimulatorServiceStub(simulator), GeneratorServiceStub(generator))
        self._pool, self._concurrency, self._free = (
            pool,
            concurrency,
            threading.Semaphore(concurrency),
        )

    def Solve(self, request: SolveRequest, context: grpc.ServicerContext) -> SolveResponse:
        with self._attempt(SubmitJobRequest(solve=request), context) as attempt:
            return attempt.result().solve

    def Compare(self, request: CompareRequest, context: grpc.ServicerContext) -> CompareResponse:
        with self._attempt(SubmitJobRequest(compare=request), context) as attempt:
            return attempt.result().compare

    def Explain(self, request: ExplainRequest, context: grpc.ServicerContext) -> ExplainResponse:
        with self._attempt(SubmitJobRequest(explain=request), context) as attempt:
            return attempt.result().explain

    def Pareto(
        self, request: ParetoRequest, context: grpc.ServicerContext
    ) -> Iterator[ParetoResponse]:
        asked = SubmitJobRequest(pareto=request)
        with self._attempt(asked, context) as attempt, closing(_streamed(attempt)) as parts:
            for part in parts:
                yield part.pareto

    def Follow(
        self, request_iterator: Iterator[FollowRequest], context: grpc.ServicerContext
    ) -> Iterator[FollowResponse]:
        follower = Follower(request_iterator)
        asked = SubmitJobRequest(**{follower.kind: follower.request})
        with (
            self._attempt(asked, context, follower) as attempt,
            closing(_streamed(attempt)) as parts,
        ):
            for part in parts:
                yield FollowResponse(**{field.name: report for field, report in part.ListFields()})

    @contextmanager
    def _attempt(
        self,
        request: SubmitJobRequest,
        context: grpc.ServicerContext,
        follower: Follower | None = None,
    ) -> Iterator[Attempt]:
        kind, deadline = kind_of(request), deadline_of(context)
        CHECKS[kind](getattr(request, kind))
        if not self._free.acquire(timeout=deadline.within(_WAIT_SECONDS).remaining):
            message = f"The optimizer is at its limit of {self._concurrency} solves at once."
            raise busy(f"{message} Try again later, or submit a job.", _RETRY_SECONDS)
        try:
            yield Attempt(self._pool, request, deadline, follower=follower)
        except CrashError as crash:
            raise StatusError(grpc.StatusCode.INTERNAL, f"The solve's worker {crash}.") from None
        finally:
            self._free.release()


def _streamed(attempt: Attempt) -> Generator[Job, None, None]:
    """Its parts, less what a salvaged frontier would repeat."""
    has_begun = False
    with closing(attempt.parts()) as parts:
        for part in parts:
            if attempt.is_partial and has_begun:
                whole = part.pareto
                yield Job(pareto=ParetoResponse(status=whole.status, statistics=whole.statistics))
            else:
                yield part
            has_begun = has_begun or part.HasField("pareto")
