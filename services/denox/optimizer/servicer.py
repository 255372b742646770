"""The optimizer's RPCs."""

import grpc

from denox.optimizer.services import Services
from denox.optimizer.solving import solve
from denox.serving.calls import deadline_of
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.optimizer_pb2 import EvaluateRequest, EvaluateResponse, SolveRequest, SolveResponse
from denox.v1.optimizer_pb2_grpc import OptimizerServiceServicer
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub
from denox.wire.checks import check_evaluate, check_solve


class Optimizer(OptimizerServiceServicer):
    def __init__(self, simulator: SimulatorServiceStub, generator: GeneratorServiceStub) -> None:
        self._simulator, self._generator = simulator, generator

    def Evaluate(self, request: EvaluateRequest, context: grpc.ServicerContext) -> EvaluateResponse:
        check_evaluate(request)
        plan = self._services(context).simulate(request.fleet, trace=request.trace)
        return EvaluateResponse(plan=plan)

    def Solve(self, request: SolveRequest, context: grpc.ServicerContext) -> SolveResponse:
        check_solve(request)
        return solve(request, self._services(context))

    def _services(self, context: grpc.ServicerContext) -> Services:
        return Services(self._simulator, self._generator, deadline_of(context))
