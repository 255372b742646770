"""The optimizer's RPCs: one for each row of the table of operations, and Follow."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import grpc

from denox.optimizer.backends.backends import Backends
from denox.optimizer.following import Follower
from denox.optimizer.mip import Solver
from denox.optimizer.operations import OPERATIONS, Operation
from denox.rpc.client.calls import deadline_of
from denox.v1.follow_pb2 import FollowRequest, FollowResponse
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub


class Optimizer:
    """Runs every operation in this process. A server uses jobs.delegating's subclass."""

    def __init__(self, simulator: grpc.Channel, generator: grpc.Channel) -> None:
        self._stubs = SimulatorServiceStub(simulator), GeneratorServiceStub(generator)
        for operation in OPERATIONS.values():
            setattr(self, operation.rpc, partial(self._answer, operation))

    def Follow(
        self, requests: Iterator[FollowRequest], context: grpc.ServicerContext
    ) -> Iterator[FollowResponse]:
        follower = Follower(requests)
        yield from follower.run(self._backends(follower.request, context, follower), context.cancel)

    def _answer(self, operation: Operation, request: Any, context: grpc.ServicerContext) -> Any:
        operation.check(request)
        responses = self._run(operation, request, context)
        return responses if operation.streams else list(responses).pop()

    def _run(self, operation: Operation, request: Any, context: grpc.ServicerContext) -> Any:
        return operation.run(request, self._backends(request, context))

    def _backends(self, request: Any, context: Any, follower: Follower | None = None) -> Backends:
        solver = Solver(request.options.solver if hasattr(request, "options") else None)
        return Backends(*self._stubs, solver, deadline_of(context), follower)
