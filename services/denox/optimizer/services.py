"""What a method works with: the simulator, the generator and the solver, each timed."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np

from denox.model.arrays import Floats
from denox.model.schedules import Schedule
from denox.optimizer.columns import FIGURES, SIGNS, Column
from denox.optimizer.solver import Solver
from denox.serving.calls import call
from denox.serving.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet
from denox.v1.generator_pb2 import PlantSearch, Prices, SearchRequest, SearchResult
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.optimizer_pb2 import Statistics
from denox.v1.plan_pb2 import Plan
from denox.v1.simulator_pb2 import ScoreRequest, Scores, SimulateRequest
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub
from denox.wire.batches import write_schedules
from denox.wire.plants import with_plants

_SCHEDULES_PER_CALL = 500_000


class Services:
    """For one request. Calls end at its deadline, which is later than a solve's time limit."""

    def __init__(
        self, simulator: SimulatorServiceStub, generator: GeneratorServiceStub, deadline: Deadline
    ) -> None:
        self._simulator, self._generator, self.deadline = simulator, generator, deadline
        self.solver = Solver()
        self._started = time.perf_counter()
        self._seconds: dict[str, float] = defaultdict(float)
        self._scored = 0

    def simulate(self, fleet: Fleet, *, trace: bool = False) -> Plan:
        with self._timing("simulator"):
            request = SimulateRequest(fleet=fleet, trace=trace)
            return call(self._simulator.Simulate, request, self.deadline).plan

    def score(self, fleet: Fleet, schedules: Mapping[int, Sequence[Schedule]]) -> dict[int, Scores]:
        scores: dict[int, Scores] = {}
        for plants in _in_calls({plant: len(some) for plant, some in schedules.items()}):
            request = ScoreRequest(
                fleet=with_plants(fleet, (fleet.plants[plant] for plant in plants)),
                batches=[write_schedules(schedules[plant]) for plant in plants],
            )
            with self._timing("simulator"):
                response = call(self._simulator.Score, request, self.deadline)
            scores.update(zip(plants, response.scores, strict=True))
        self._scored += sum(map(len, schedules.values()))
        return scores

    def search(
        self,
        fleet: Fleet,
        searches: Mapping[int, PlantSearch],
        prices: Floats,
        stop: Deadline,
        *,
        max_schedules: int,
        list_by: Sequence[str] = (),
    ) -> dict[int, SearchResult]:
        results: dict[int, SearchResult] = {}
        for plants in _in_calls(dict.fromkeys(searches, max_schedules)):
            request = SearchRequest(
                fleet=with_plants(fleet, (fleet.plants[plant] for plant in plants)),
                searches=[searches[plant] for plant in plants],
                prices=Prices(**dict(zip(FIGURES, prices.tolist(), strict=True))),
                list_by=[f"FIGURE_{figure.upper()}" for figure in list_by],
                max_schedules=max_schedules,
                time_limit_seconds=left if math.isfinite(left := stop.remaining) else None,
            )
            with self._timing("generator"):
                response = call(self._generator.Search, request, self.deadline)
            results.update(zip(plants, response.results, strict=True))
        return results

    def statistics(self) -> Statistics:
        return Statistics(
            seconds=time.perf_counter() - self._started,
            candidates_scored=self._scored,
            simulator_seconds=self._seconds["simulator"],
            generator_seconds=self._seconds["generator"],
            solver_seconds=self.solver.seconds,
        )

    @contextmanager
    def _timing(self, service: str) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            self._seconds[service] += time.perf_counter() - started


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
        if plants and count > room:
            yield plants
            plants, room = [], _SCHEDULES_PER_CALL
        plants.append(plant)
        room -= count
    if plants:
        yield plants
