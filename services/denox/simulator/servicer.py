"""The simulator's RPCs."""

import grpc

from denox.api.validate.requests import check_evaluate, check_score
from denox.rpc.client.calls import deadline_of
from denox.rpc.telemetry import metrics
from denox.rpc.threads import Threads
from denox.simulator.batch.decay_margins import add_decay_margins
from denox.simulator.batch.scores import score
from denox.simulator.results.plans import simulate
from denox.v1.simulator_pb2 import (
    RunSamplesRequest,
    RunSamplesResponse,
    ScoreRequest,
    ScoreResponse,
    SimulateRequest,
    SimulateResponse,
)
from denox.v1.simulator_pb2_grpc import SimulatorServiceServicer


class Simulator(SimulatorServiceServicer):
    def __init__(self, threads: Threads) -> None:
        self._threads = threads

    def Simulate(self, request: SimulateRequest, context: grpc.ServicerContext) -> SimulateResponse:
        check_evaluate(request)
        plan = simulate(request, deadline := deadline_of(context))
        add_decay_margins(plan, request.fleet, deadline)
        metrics.count_scored(len(plan.plants))
        return SimulateResponse(plan=plan)

    def Score(self, request: ScoreRequest, context: grpc.ServicerContext) -> ScoreResponse:
        check_score(request)
        response = score(request, self._threads, deadline_of(context))
        metrics.count_scored(sum(len(batch.setpoints) for batch in request.batches))
        return response

    def RunSamples(
        self, request: RunSamplesRequest, context: grpc.ServicerContext
    ) -> RunSamplesResponse:
        # This is imported here because a plain solve does not need it.
        from denox.simulator.sampling.samples import run_samples

        response = run_samples(request, self._threads, deadline_of(context))
        metrics.count_scored(request.samples * len(response.failures))
        return response
