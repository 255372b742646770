"""What a method works with: the simulator, the generator and the solver, each timed."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing

import numpy as np

from denox.model.arrays import Floats
from denox.model.schedules import Schedule
from denox.model.timelines import Timeline
from denox.optimizer.columns import FIGURES, SIGNS, Column
from denox.optimizer.meter import Meter
from denox.optimizer.solver import Solver
from denox.serving.calls import call, stream
from denox.serving.deadline import Deadline
from denox.v1.enumeration_pb2 import EnumerateRequest, EnumerateResponse
from denox.v1.fleet_pb2 import Fleet
from denox.v1.flow_pb2 import EdgesRequest, EdgesResponse
from denox.v1.generator_pb2 import PlantSearch, SearchRequest, SearchResult
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.plan_pb2 import Plan
from denox.v1.simulator_pb2 import ScoreRequest, Scores, SimulateRequest
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub
from denox.v1.solve_pb2 import Statistics
from denox.wire.batches import write_schedules
from denox.wire.plants import with_plants
from denox.wire.pool import is_pooled, on_timeline, pooled_outages

_SCHEDULES_PER_CALL = 500_000
_PLANTS_PER_CALL = 5_000


class Services:
    """For one request. Calls end at its deadline, which is later than a solve's time limit.

    Threads may share it. Time counts once, however many of them wait for a service.
    """

    def __init__(
        self,
        simulator: SimulatorServiceStub,
        generator: GeneratorServiceStub,
        solver: Solver,
        deadline: Deadline,
    ) -> None:
        self._simulator, self._generator = simulator, generator
        self.solver, self.deadline = solver, deadline
        self._meter = Meter()
        self._solver_seconds = 0.0

    def simulate(self, fleet: Fleet, *, trace: bool = False) -> Plan:
        with self._meter.waiting("simulator"):
            request = SimulateRequest(fleet=fleet, trace=trace)
            return call(self._simulator.Simulate, request, self.deadline).plan

    def score_batches(self, request: ScoreRequest) -> Sequence[Scores]:
        with self._meter.waiting("simulator"):
            scores = call(self._simulator.Score, request, self.deadline).scores
        self._meter.count_scored(sum(len(batch.setpoints) for batch in request.batches))
        return scores

    def score(self, fleet: Fleet, schedules: Mapping[int, Sequence[Schedule]]) -> dict[int, Scores]:
        """Each plant's schedules, in its own outages."""
        scores: dict[int, Scores] = {}
        for plants in _in_calls({plant: len(some) for plant, some in schedules.items()}):
            request = ScoreRequest(
                fleet=with_plants(fleet, (fleet.plants[plant] for plant in plants)),
                batches=[write_schedules(schedules[plant]) for plant in plants],
            )
            scores.update(zip(plants, self.score_batches(request), strict=True))
        return scores

    def allowed(
        self, fleet: Fleet, schedules: Mapping[int, Sequence[Schedule]]
    ) -> dict[int, list[Column]]:
        """Score each plant's schedules on their timelines, and keep those within its limits."""
        batches: dict[tuple[int, Timeline], list[Schedule]] = defaultdict(list)
        for plant, some in schedules.items():
            for schedule in some:
                batches[plant, schedule.timeline].append(schedule)
        pool = pooled_outages(fleet) if is_pooled(fleet) else None
        scored = with_plants(fleet, ())
        for number, (plant, timeline) in enumerate(batches):
            message = fleet.plants[plant]
            scored.plants.append(message if pool is None else on_timeline(message, timeline, pool))
            scored.plants[-1].plant = str(number)  # a plant may be there on several timelines
        scores = self.score(scored, dict(enumerate(batches.values())))
        columns: dict[int, list[Column]] = {plant: [] for plant in schedules}
        for number, ((plant, _), some) in enumerate(batches.items()):
            columns[plant] += allowed_columns(some, scores[number])
        return columns

    def search(
        self, fleet: Fleet, searches: Sequence[PlantSearch], asked: SearchRequest, stop: Deadline
    ) -> list[SearchResult]:
        """`asked` has all of the request but its fleet, its searches and its time limit."""
        results: list[SearchResult] = []
        for part in _in_calls(dict.fromkeys(range(len(searches)), asked.max_schedules)):
            request = SearchRequest(searches=[searches[at] for at in part])
            request.MergeFrom(asked)
            if is_pooled(fleet):
                request.fleet.CopyFrom(fleet)
            else:
                plants = [fleet.plants[search.plant] for search in request.searches]
                request.fleet.CopyFrom(with_plants(fleet, plants))
                for index, search in enumerate(request.searches):
                    search.plant = index
            if math.isfinite(left := stop.remaining):
                request.time_limit_seconds = left
            with self._meter.waiting("generator"):
                results += call(self._generator.Search, request, self.deadline).results
        return results

    def edges(self, request: EdgesRequest) -> EdgesResponse:
        with self._meter.waiting("generator"):
            return call(self._generator.Edges, request, self.deadline)

    def enumerate(self, request: EnumerateRequest) -> Generator[EnumerateResponse, None, None]:
        """Closing the iterator cancels the call."""
        with closing(stream(self._generator.Enumerate, request, self.deadline)) as responses:
            while True:
                with self._meter.waiting("generator"):
                    response = next(responses, None)
                if response is None:
                    return
                yield response

    def take_statistics(self) -> Statistics:
        """Those since they were last taken."""
        statistics, self._meter = self._meter.statistics(), Meter()
        statistics.solver_seconds = self.solver.seconds - self._solver_seconds
        self._solver_seconds = self.solver.seconds
        return statistics


def signed_figures(scores: Scores) -> Floats:
    """[schedules, figures]"""
    return np.asarray(np.array([np.asarray(getattr(scores, f)) for f in FIGURES]).T * SIGNS)


def allowed_columns(schedules: Sequence[Schedule], scores: Scores) -> list[Column]:
    scored = zip(schedules, signed_figures(scores), scores.violations, strict=True)
    return [Column(schedule, figures) for schedule, figures, broken in scored if not broken]


def _in_calls(schedules: Mapping[int, int]) -> Iterator[list[int]]:
    """The plants, in groups whose schedules fit one message."""
    plants: list[int] = []
    room = _SCHEDULES_PER_CALL
    for plant, count in schedules.items():
        if plants and (count > room or len(plants) == _PLANTS_PER_CALL):
            yield plants
            plants, room = [], _SCHEDULES_PER_CALL
        plants.append(plant)
        room -= count
    if plants:
        yield plants
