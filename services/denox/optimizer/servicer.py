"""The optimizer's RPCs. What a plain solve does not need is imported when it is first called."""

from collections.abc import Iterator

import grpc

from denox.api.validate import check_evaluate, check_solve
from denox.optimizer.analyses.best_plan import solve
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.following import Follower
from denox.optimizer.mip import Solver
from denox.rpc.client.calls import deadline_of
from denox.v1.advance_pb2 import AdvanceRequest, AdvanceResponse
from denox.v1.explanation_pb2 import ExplainRequest, ExplainResponse
from denox.v1.fit_pb2 import FitRequest, FitResponse
from denox.v1.flow_pb2 import ExportRequest, ExportResponse
from denox.v1.follow_pb2 import FollowRequest, FollowResponse
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.optimizer_pb2 import EvaluateRequest, EvaluateResponse
from denox.v1.optimizer_pb2_grpc import OptimizerServiceServicer
from denox.v1.risk_pb2 import RiskRequest, RiskResponse
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub
from denox.v1.solve_pb2 import SolveRequest, SolveResponse, SolverOptions
from denox.v1.trade_offs_pb2 import CompareRequest, CompareResponse, ParetoRequest, ParetoResponse


class Optimizer(OptimizerServiceServicer):
    def __init__(self, simulator: SimulatorServiceStub, generator: GeneratorServiceStub) -> None:
        self._simulator, self._generator = simulator, generator

    def Evaluate(self, request: EvaluateRequest, context: grpc.ServicerContext) -> EvaluateResponse:
        check_evaluate(request)
        plan = self._backends(context).simulate(
            request.fleet, trace=request.trace, events=request.events
        )
        return EvaluateResponse(plan=plan)

    def Solve(self, request: SolveRequest, context: grpc.ServicerContext) -> SolveResponse:
        check_solve(request)
        return solve(request, self._backends(context, request.options.solver))

    def Pareto(
        self, request: ParetoRequest, context: grpc.ServicerContext
    ) -> Iterator[ParetoResponse]:
        from denox.optimizer.analyses.trade_offs.frontier import frontier

        yield from frontier(request, self._backends(context, request.options.solver))

    def Compare(self, request: CompareRequest, context: grpc.ServicerContext) -> CompareResponse:
        from denox.optimizer.analyses.trade_offs.comparison import compare

        return compare(request, self._backends(context, request.options.solver))

    def Explain(self, request: ExplainRequest, context: grpc.ServicerContext) -> ExplainResponse:
        from denox.optimizer.analyses.explanation import explain

        return explain(request, self._backends(context, request.options.solver))

    def Follow(
        self, request_iterator: Iterator[FollowRequest], context: grpc.ServicerContext
    ) -> Iterator[FollowResponse]:
        follower = Follower(request_iterator)
        backends = self._backends(context, follower.request.options.solver, follower)
        yield from follower.run_here(backends, context.cancel)

    def Risk(self, request: RiskRequest, context: grpc.ServicerContext) -> RiskResponse:
        from denox.optimizer.analyses.risk.assessment import assess

        return assess(request, self._backends(context))

    def Fit(self, request: FitRequest, context: grpc.ServicerContext) -> FitResponse:
        from denox.calibration.fitting import fit

        return fit(request, deadline_of(context))

    def Advance(self, request: AdvanceRequest, context: grpc.ServicerContext) -> AdvanceResponse:
        from denox.calibration.advancing import advance

        return advance(request, self._backends(context).simulate, deadline_of(context))

    def Export(self, request: ExportRequest, context: grpc.ServicerContext) -> ExportResponse:
        from denox.optimizer.methods.flow.export import export

        return export(request, self._backends(context))

    def _backends(
        self,
        context: grpc.ServicerContext,
        solver: SolverOptions | None = None,
        callback: SolveCallback | None = None,
    ) -> Backends:
        deadline = deadline_of(context)
        return Backends(self._simulator, self._generator, Solver(solver), deadline, callback)
