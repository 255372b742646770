"""The simulator, the generator and the MIP solver as a method sees them: timed, and checked."""

import math
import time
from collections import defaultdict
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial

import grpc

from denox.api.convert.batches import read_schedules, write_schedules
from denox.api.convert.fleets import with_plants
from denox.model.arrays import Floats
from denox.model.planning.schedules import Schedule
from denox.model.planning.timelines import Timeline
from denox.optimizer.backends import cross_checks
from denox.optimizer.backends.retries import Retries
from denox.optimizer.backends.search_requests import search_request, search_terms
from denox.optimizer.backends.spreading import spread
from denox.optimizer.backends.statistics import StatisticsRecorder
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder, as_one_fleet
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.core.checks import (
    EVENT_SIMULATOR,
    GENERATOR,
    SIMULATOR,
    DisagreementError,
    check_bound,
)
from denox.optimizer.core.columns import (
    NO_CHARGES,
    NO_LINK_PRICES,
    Charges,
    Column,
    LinkPrices,
    SimulatedColumn,
    feasible_among,
    values_of,
)
from denox.optimizer.core.plans import planned_plants
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.mip import Solver
from denox.rpc.client.calls import Request, Response, call, stream
from denox.rpc.client.in_process import InProcessUnary
from denox.rpc.deadline import Deadline
from denox.rpc.errors import DownstreamError
from denox.v1 import simulator_pb2
from denox.v1.enumeration_pb2 import EnumerateRequest, EnumerateResponse
from denox.v1.fleet_pb2 import Fleet
from denox.v1.flow_pb2 import EdgesRequest, EdgesResponse
from denox.v1.generator_pb2 import PlantSearch, SearchRequest, SearchResponse, SearchResult
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.plan_pb2 import Plan, Violation
from denox.v1.simulator_pb2 import RunSamplesRequest, RunSamplesResponse, ScoreRequest, Scores
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub
from denox.v1.solve_pb2 import Statistics

_CALLS_AT_ONCE = 8
_SECONDS_ONCE_STOPPED = 0.5  # how long a caller who has asked to stop is kept waiting for a bound
TIMELINES_AT_ONCE = 1_000
# Fewer plants than this are not worth a call of their own.
_FEWEST_SEARCHED_PLANTS, _FEWEST_SCORED_PLANTS = 3, 64


class Backends:
    """Serves one request. Calls end at its deadline, which is later than a solve's time limit.

    Threads may share it. Waiting time counts once, however many of them wait for a service.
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
        self._solver_seconds = self.last_simulation_seconds = 0.0

    def limit_time(self, seconds: float | None) -> Deadline:
        """Return the deadline at which the solve must stop and answer with what it has."""
        call_ended, stopped = self.deadline.cancelled, self.callback.stopped
        limit = Deadline(self.deadline.at, lambda: call_ended() or stopped()).within(seconds)
        self._retries.give_up_at = limit
        return limit

    def simulate(self, fleet: Fleet, *, trace: bool = False, events: bool = False) -> Plan:
        request = simulator_pb2.SimulateRequest(fleet=fleet, trace=trace, events=events)
        began = time.monotonic()
        plan = self._call("simulator", self._simulator.Simulate, request).plan
        self.last_simulation_seconds = time.monotonic() - began
        return plan

    def simulate_columns(
        self,
        fleet: Fleet,
        placed: Sequence[tuple[int, Column]],
        is_allowed: bool = False,
        **details: bool,
    ) -> Plan:
        """Run each column, at the plant with its index, through the event simulator, and compare.

        Plants may be left out or repeated. Violations of fleet-wide limits stay in the plan,
        unless `is_allowed` says that the columns meet those too.
        """
        plants = planned_plants(fleet, ((plant, column.schedule) for plant, column in placed))
        plan = self.simulate(planned := as_one_fleet([fleet], plants), **details)
        # A column of the current plan says nothing about the kernel until that has scored it too.
        current = {at: [c.schedule] for at, c in placed if type(c) is SimulatedColumn}
        scored = self.feasible_columns(fleet, current, vouched_by=EVENT_SIMULATOR)
        columns = [(scored[at] or [c])[0] if type(c) is SimulatedColumn else c for at, c in placed]
        cross_checks.check_plan(plan, columns)
        if disputed := [each for each in plan.violations if each.plant or is_allowed]:
            self._dismiss(disputed, plan, planned)
        return plan

    def _dismiss(self, disputed: Sequence[Violation], plan: Plan, planned: Fleet) -> None:
        """Take out violations that batch scoring denies. Raise if rounding cannot explain one."""
        loosened = cross_checks.loosened(planned, sum({1 << each.limit for each in disputed}))
        left = {(each.plant, each.limit) for each in self.simulate(loosened).violations}
        for each in disputed:
            if (broken := (each.plant, each.limit)) in left:
                raise cross_checks.limit_disagreement(*broken, SIMULATOR, EVENT_SIMULATOR)
            plan.violations.remove(each)
        for plant in plan.plants:
            for event in [event for event in plant.events if event.limit]:
                plant.events.remove(event)

    def simulate_plan(
        self, problem: FleetProblem, columns: Sequence[Column], **details: bool
    ) -> Plan:
        """Like `simulate_columns` for a whole plan, but also cross-check the fleet-wide limits."""
        placed = list(enumerate(columns))
        return self.simulate_columns(problem.fleet, placed, problem.allows(columns), **details)

    def score_batches(self, request: ScoreRequest) -> Sequence[Scores]:
        scores = self._call("simulator", self._simulator.Score, request).scores
        self._recorder.count_scored(sum(len(batch.setpoints) for batch in request.batches))
        return scores

    def run_samples(
        self, requests: Sequence[RunSamplesRequest], stop: Deadline
    ) -> list[RunSamplesResponse]:
        """Send several at once, so that every replica gets work. Raises TimeoutError at `stop`."""

        def run(at: int) -> RunSamplesResponse:
            if stop.expired:
                raise TimeoutError
            return self._call("simulator", self._simulator.RunSamples, requests[at])

        sizes = dict.fromkeys(range(len(requests)), 1)
        return spread(lambda part: [run(at) for at in part], sizes, 1, self._calls_at_once)

    def score(self, fleet: Fleet, schedules: Mapping[int, Sequence[Schedule]]) -> dict[int, Scores]:
        """Score schedules, by the index of their plant, in that plant's own outages."""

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
        vouched_by: str = "",
    ) -> dict[int, list[Column]]:
        """Score each plant's schedules on their timelines, and keep those within its limits.

        Each plant's first timeline is always scored, and the others until `stop`. `vouched_by`
        names a source that calls all the schedules feasible. A violation then contradicts it.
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
                plant, batch = place[0], batches[place]
                columns[plant] += feasible_among(batch, scored, builder.dropped(*place))
                for schedule, violations in zip(batch, scored.violations, strict=True):
                    if violations and vouched_by:
                        self.check_violation(fleet, plant, schedule, violations, vouched_by)
            if stop and stop.expired:
                break
        return columns

    def check_violation(
        self, fleet: Fleet, plant: int, schedule: Schedule, violations: int, vouched_by: str
    ) -> None:
        """Raise for limits that a source calls met and the simulator broken, unless by rounding.

        Scores do not say by how much a limit is missed, so the schedule is scored again with those
        limits slightly relaxed.
        """
        alone = TimelineFleetBuilder(fleet).fleet_of([(plant, schedule.timeline)])
        (scores,) = self.score(cross_checks.loosened(alone, violations), {0: [schedule]}).values()
        if broken := scores.violations[0] & violations:
            name, limit = fleet.plants[plant].plant, broken.bit_length() - 1
            raise cross_checks.limit_disagreement(name, limit, vouched_by, SIMULATOR)

    def search_columns(
        self,
        fleet: Fleet,
        searches: Sequence[PlantSearch],
        prices: Floats,
        stop: Deadline,
        *,
        links: LinkPrices = NO_LINK_PRICES,
        list_by: Iterable[int] = (),
        max_schedules: int = 1,
        known: Sequence[Sequence[Column]] = (),
    ) -> list[cross_checks.CheckedSearch]:
        """Have the generator search, and the simulator confirm every value that it claims.

        `prices` weigh a column's figures, and `list_by` are indexes of figures; see SearchRequest.
        `known` has, for each search, the plant's known columns that keep to its branches. They are
        not scored again. They are also the only check of a search that returns nothing, or that
        overlooks schedules: none of them may lie below its bound.
        """
        asked = search_terms(prices, links, list_by, max_schedules)
        results, known = self._search(fleet, searches, asked, stop), known or [()] * len(searches)
        offers = [read_schedules(result.schedules, result.timelines) for result in results]
        scored: dict[int, dict[Schedule, Column]] = defaultdict(dict)
        unscored: dict[int, list[Schedule]] = defaultdict(list)
        for search, offered, columns in zip(searches, offers, known, strict=True):
            scored[search.plant].update((column.schedule, column) for column in columns)
            unscored[search.plant] += [s for s in offered if s not in scored[search.plant]]
        for index, new in self.feasible_columns(fleet, unscored, stop, GENERATOR).items():
            scored[index].update((column.schedule, column) for column in new)
        checked = []
        for search, result, offered, columns in zip(searches, results, offers, known, strict=True):
            plant = fleet.plants[search.plant]
            name, pricing = plant.plant, (prices, links.charges(plant.module))
            found = cross_checks.check_search(name, result, offered, scored[search.plant], *pricing)
            bound = self.checked_bound(fleet, search.plant, found.bound, columns, *pricing)
            checked.append(found._replace(bound=bound))
        return checked

    def checked_bound(
        self,
        fleet: Fleet,
        plant: int,
        bound: float,
        columns: Sequence[Column],
        prices: Floats,
        charges: Charges = NO_CHARGES,
    ) -> float:
        """Raise if the generator's bound is above a known column. Return one that holds for all.

        The current plan may meet a limit in the event simulator, and miss it by a rounding error in
        the kernel. The generator's bound then does not cover it.
        """
        name, pricing = fleet.plants[plant].plant, (prices, charges)
        try:
            check_bound(name, bound, columns, *pricing)
        except DisagreementError:
            current = {plant: [c.schedule for c in columns if type(c) is SimulatedColumn]}
            if self.feasible_columns(fleet, current, vouched_by=EVENT_SIMULATOR)[plant]:
                raise
            check_bound(name, bound, [c for c in columns if type(c) is Column], *pricing)
            return float(values_of(columns, *pricing).min())
        return bound

    def _search(
        self, fleet: Fleet, searches: Sequence[PlantSearch], asked: SearchRequest, stop: Deadline
    ) -> list[SearchResult]:
        """Call Search, with no checks. `asked` lacks the fleet, the searches and the time limit."""
        if stop.expired:  # even with no time to search, a call on a large fleet takes seconds
            return [SearchResult(proven_below=-math.inf)] * len(searches)
        # At its time limit a search answers by itself; only a cancellation has to break it off.
        call_ended = self.deadline.cancelled
        deadline = Deadline(self.deadline.at, lambda: call_ended() or stop.cancelled())
        return self._call_search(fleet, searches, asked, stop, deadline)

    def bounds_without_search(self, fleet: Fleet, prices: Floats) -> list[float]:
        """A bound on each plant's value, for a solve that had no time to search for a better."""
        searches = [PlantSearch(plant=plant) for plant in range(len(fleet.plants))]
        asked = search_terms(prices, NO_LINK_PRICES, (), 1)
        deadline = self.deadline.within(_SECONDS_ONCE_STOPPED if self.callback.stopped() else None)
        results = self._call_search(fleet, searches, asked, Deadline(at=0.0), deadline)
        return [result.proven_below for result in results]

    def _call_search(
        self,
        fleet: Fleet,
        searches: Sequence[PlantSearch],
        asked: SearchRequest,
        stop: Deadline,
        deadline: Deadline,
    ) -> list[SearchResult]:
        """The searches end at `stop`, and the calls are broken off at `deadline`."""

        def search_some(part: list[int]) -> Sequence[SearchResult]:
            request = search_request(fleet, [searches[at] for at in part], asked)

            def attempt() -> SearchResponse:
                if math.isfinite(left := stop.remaining):
                    request.time_limit_seconds = left
                return call(self._generator.Search, request, deadline)

            try:
                with self._recorder.waiting("generator"):
                    return self._retries.call(attempt, deadline).results
            except DownstreamError:
                if self.deadline.expired or not stop.expired:
                    raise
                return [SearchResult(proven_below=-math.inf)] * len(part)

        sizes = dict.fromkeys(range(len(searches)), asked.max_schedules)
        return spread(search_some, sizes, _FEWEST_SEARCHED_PLANTS, self._calls_at_once)

    def edges(self, request: EdgesRequest) -> EdgesResponse:
        return self._call("generator", self._generator.Edges, request)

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
        """Return the statistics gathered since the last call, and start afresh."""
        statistics, self._recorder = self._recorder.statistics(), StatisticsRecorder()
        statistics.solver_seconds = self.solver.seconds - self._solver_seconds
        self._solver_seconds = self.solver.seconds
        return statistics

    def _call(
        self,
        service: str,
        method: "grpc.UnaryUnaryMultiCallable[Request, Response]",
        request: Request,
    ) -> Response:
        with self._recorder.waiting(service):
            return self._retries.call(partial(call, method, request, self.deadline), self.deadline)
