"""The simulator's RPCs."""

import grpc

from denox.serving import metrics
from denox.serving.calls import deadline_of
from denox.serving.direct import check_running
from denox.serving.workers import Workers
from denox.simulator.plans import fleet_plan, simulate_plant
from denox.simulator.scores import score
from denox.v1.simulator_pb2 import ScoreRequest, ScoreResponse, SimulateRequest, SimulateResponse
from denox.v1.simulator_pb2_grpc import SimulatorServiceServicer
from denox.wire.checks import check_score, check_simulate
from denox.wire.plants import each_alone


class Simulator(SimulatorServiceServicer):
    def __init__(self, workers: Workers) -> None:
        self._workers = workers

    def Simulate(self, request: SimulateRequest, context: grpc.ServicerContext) -> SimulateResponse:
        check_simulate(request)
        deadline = deadline_of(context)
        tasks = [SimulateRequest(fleet=f, trace=request.trace) for f in each_alone(request.fleet)]
        plants = self._workers.map(simulate_plant, tasks, deadline)
        check_running(deadline)
        metrics.count_scored(len(plants))
        return SimulateResponse(plan=fleet_plan(plants, request.fleet.settings))

    def Score(self, request: ScoreRequest, context: grpc.ServicerContext) -> ScoreResponse:
        check_score(request)
        deadline = deadline_of(context)
        tasks = [
            ScoreRequest(fleet=fleet, batches=[batch], trace=request.trace)
            for fleet, batch in zip(each_alone(request.fleet), request.batches, strict=True)
        ]
        scores = self._workers.map(score, tasks, deadline)
        check_running(deadline)
        metrics.count_scored(sum(len(batch.setpoints) for batch in request.batches))
        return ScoreResponse(scores=scores)
