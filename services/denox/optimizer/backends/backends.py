"""What a method works with: the simulator, the generator and the solver, each timed."""

import math
from collections import defaultdict
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from functools import partial

import grpc

from denox.api.convert.batches import write_schedules
from denox.api.convert.fleets import with_plants
from denox.api.convert.pool import is_pooled
from denox.model.schedules import Schedule
from denox.model.timelines import Timeline
from denox.optimizer.backends.retries import Retries
from denox.optimizer.backends.spreading import spread
from denox.optimizer.backends.statistics import StatisticsRecorder
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.core.columns import Column, signed_figures
from denox.optimizer.mip import Solver
from denox.rpc.client.calls import Request, Response, call, stream
from denox.rpc.client.in_process import InProcessUnary
from denox.rpc.deadline import Deadline
from denox.v1.enumeration_pb2 import EnumerateRequest, EnumerateResponse
from denox.v1.fleet_pb2 import Fleet
from denox.v1.flow_pb2 import EdgesRequest, EdgesResponse
from denox.v1.generator_pb2 import PlantSearch, SearchRequest, SearchResponse, SearchResult
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.plan_pb2 import Plan
from denox.v1.simulator_pb2 import (
    RunSamplesRequest,
    RunSamplesResponse,
    ScoreRequest,
    Scores,
    SimulateRequest,
)
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub
from denox.v1.solve_pb2 import Statistics

_CALLS_AT_ONCE = 8
TIMELINES_AT_ONCE = 1_000
# Fewer are not worth a call of their own.
_FEWEST_SEARCHED_PLANTS, _FEWEST_SCORED_PLANTS = 3, 64


class Backends:
    """For one request. Calls end at its deadline, which is later than a solve's time limit.

    Threads may share it. Time counts once, however many of them wait for a service.
    """

    def __init__(
        self,
        simulator: SimulatorServiceStub,
        generator: GeneratorServiceStub,
        solver: Solver,
        deadline: Deadline,
        callback: SolveCallback | None = None,
    ) -> None:
        self._simulator, self._generator = simulator, generator
        self.solver, self.deadline, self.callback = solver, deadline, callback or SolveCallback()
        # A service in this process spreads one call over the cores by itself.
        self._calls_at_once = 1 if isinstance(simulator.Score, InProcessUnary) else _CALLS_AT_ONCE
        self._recorder, self._retries = StatisticsRecorder(), Retries(self.callback)
        self._solver_seconds = 0.0

    def limit_time(self, seconds: float | None) -> Deadline:
        """When the solve must stop, and make do with what it has."""
        call_ended, stopped = self.deadline.cancelled, self.callback.stopped
        limit = Deadline(self.deadline.at, lambda: call_ended() or stopped()).within(seconds)
        self._retries.give_up_at = limit
        return limit

    def simulate(self, fleet: Fleet, *, trace: bool = False, events: bool = False) -> Plan:
        request = SimulateRequest(fleet=fleet, trace=trace, events=events)
        return self._call("simulator", self._simulator.Simulate, request, self.deadline).plan

    def score_batches(self, request: ScoreRequest) -> Sequence[Scores]:
        scores = self._call("simulator", self._simulator.Score, request, self.deadline).scores
        self._recorder.count_scored(sum(len(batch.setpoints) for batch in request.batches))
        return scores

    def run_samples(
        self, requests: Sequence[RunSamplesRequest], stop: Deadline
    ) -> list[RunSamplesResponse]:
        """Several at once, so that every replica gets some. Raises TimeoutError at `stop`."""

        def run(at: int) -> RunSamplesResponse:
            if stop.expired:
                raise TimeoutError
            return self._call("simulator", self._simulator.RunSamples, requests[at], self.deadline)

        sizes = dict.fromkeys(range(len(requests)), 1)
        return spread(lambda part: [run(at) for at in part], sizes, 1, self._calls_at_once)

    def score(self, fleet: Fleet, schedules: Mapping[int, Sequence[Schedule]]) -> dict[int, Scores]:
        """Each plant's schedules, in its own outages."""

        def score_some(plants: list[int]) -> Sequence[Scores]:
            request = ScoreRequest(
                fleet=with_plants(fleet, (fleet.plants[plant] for plant in plants)),
                batches=[write_schedules(schedules[plant]) for plant in plants],
            )
            return self.score_batches(request)

        sizes = {plant: len(some) for plant, some in schedules.items()}
        scores = spread(score_some, sizes, _FEWEST_SCORED_PLANTS, self._calls_at_once)
        return dict(zip(schedules, scores, strict=True))

    def feasible_columns(
        self,
        fleet: Fleet,
        schedules: Mapping[int, Sequence[Schedule]],
        stop: Deadline | None = None,
    ) -> dict[int, list[Column]]:
        """Score each plant's schedules on their timelines, and keep those within its limits.

        Each plant's first timeline is always scored, and the others until `stop`.
        """
        batches: dict[tuple[int, Timeline], list[Schedule]] = defaultdict(list)
        for plant, some in schedules.items():
            for schedule in some:
                batches[plant, schedule.timeline].append(schedule)
        firsts = {(plant, some[0].timeline) for plant, some in schedules.items() if some}
        places = sorted(batches, key=lambda place: place not in firsts)
        builder, size = TimelineFleetBuilder(fleet), max(len(firsts), TIMELINES_AT_ONCE)
        columns: dict[int, list[Column]] = {plant: [] for plant in schedules}
        for first in range(0, len(places), size):
            lot = places[first : first + size]
            scores = self.score(builder.fleet_of(lot), dict(enumerate(batches[p] for p in lot)))
            for place, scored in zip(lot, scores.values(), strict=True):
                columns[place[0]] += allowed_columns(
                    batches[place], scored, builder.dropped(*place)
                )
            if stop and stop.expired:
                break
        return columns

    def search(
        self, fleet: Fleet, searches: Sequence[PlantSearch], asked: SearchRequest, stop: Deadline
    ) -> list[SearchResult]:
        """`asked` has all of the request but its fleet, its searches and its time limit."""
        # At its time limit a search answers by itself; only a cancellation has to break it off.
        call_ended = self.deadline.cancelled
        deadline = Deadline(self.deadline.at, lambda: call_ended() or stop.cancelled())

        def search_some(part: list[int]) -> Sequence[SearchResult]:
            request = _search_request(fleet, [searches[at] for at in part], asked)

            def attempt() -> SearchResponse:
                if math.isfinite(left := stop.remaining):
                    request.time_limit_seconds = left
                return call(self._generator.Search, request, deadline)

            try:
                with self._recorder.waiting("generator"):
                    return self._retries.call(attempt, deadline).results
            except grpc.RpcError:
                if self.deadline.expired or not stop.expired:
                    raise
                return [SearchResult(proven_below=-math.inf)] * len(part)

        sizes = dict.fromkeys(range(len(searches)), asked.max_schedules)
        return spread(search_some, sizes, _FEWEST_SEARCHED_PLANTS, self._calls_at_once)

    def edges(self, request: EdgesRequest) -> EdgesResponse:
        return self._call("generator", self._generator.Edges, request, self.deadline)

    def enumerate(self, request: EnumerateRequest) -> Generator[EnumerateResponse, None, None]:
        """Closing the iterator cancels the call."""
        attempt = partial(stream, self._generator.Enumerate, request, self.deadline)
        with closing(self._retries.stream(attempt, self.deadline)) as responses:
            while True:
                with self._recorder.waiting("generator"):
                    response = next(responses, None)
                if response is None:
                    return
                yield response

    def take_statistics(self) -> Statistics:
        """Those since they were last taken."""
        statistics, self._recorder = self._recorder.statistics(), StatisticsRecorder()
        statistics.solver_seconds = self.solver.seconds - self._solver_seconds
        self._solver_seconds = self.solver.seconds
        return statistics

    def _call(
        self,
        service: str,
        method: "grpc.UnaryUnaryMultiCallable[Request, Response]",
        request: Request,
        deadline: Deadline,
    ) -> Response:
        with self._recorder.waiting(service):
            return self._retries.call(partial(call, method, request, deadline), deadline)


def allowed_columns(
    schedules: Sequence[Schedule], scores: Scores, dropped: int = 0
) -> list[Column]:
    scored = zip(schedules, signed_figures(scores, dropped), scores.violations, strict=True)
    return [Column(schedule, figures) for schedule, figures, broken in scored if not broken]


def _search_request(
    fleet: Fleet, searches: Sequence[PlantSearch], asked: SearchRequest
) -> SearchRequest:
    """With only the plants that the searches need."""
    request = SearchRequest(searches=searches)
    request.MergeFrom(asked)
    if is_pooled(fleet):
        request.fleet.CopyFrom(fleet)
    else:
        request.fleet.CopyFrom(with_plants(fleet, [fleet.plants[s.plant] for s in searches]))
        for index, search in enumerate(request.searches):
            search.plant = index
    return request
