"""The check of a whole plan, which alone decides whether it is called safe."""

from collections.abc import Sequence

from denox.api.convert.tail import planned_outages
from denox.model.planning.schedules import Schedule
from denox.optimizer.analyses.risk.assessment import risk_of
from denox.optimizer.analyses.risk.safe_pricing import Take
from denox.optimizer.analyses.risk.sequential_test import (
    CHECK_SERIES,
    SEARCH_SERIES,
    Candidate,
    SequentialTest,
)
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column
from denox.optimizer.core.plans import with_schedules
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.risk_pb2 import PlanRisk
from denox.v1.simulator_pb2 import RunSamplesRequest

_SHORT_RUN = 1024


class PlanCheck:
    """Its methods raise TimeoutError at `stop`."""

    def __init__(
        self, fleet: Fleet, test: SequentialTest, backends: Backends, stop: Deadline
    ) -> None:
        self._fleet, self._test, self._backends, self._stop = fleet, test, backends, stop
        self._passed_alone: dict[tuple[int, Schedule], bool] = {}
        self._risks: dict[tuple[object, ...], PlanRisk] = {}

    def risk(self, plan: Sequence[Column]) -> PlanRisk:
        """On the scenarios of the final check."""
        return self._run(plan, CHECK_SERIES, self._test.samples)

    def failing(
        self, plan: Sequence[Column], borderline: Sequence[int] = ()
    ) -> dict[int, Take | None]:
        """The plants whose schedules are not safe, each with the shared set most to blame, if any.

        The search tests each schedule alone, and so misses late sets of a shared warehouse. A plan
        with those is first run on the search's scenarios, so that the final ones stay fresh.
        In any other plan a plant fares as it does alone, so the `borderline` plants are first run
        alone, and a failure among them costs no run of the whole fleet.
        """
        runs = [(CHECK_SERIES, self._test.samples)]
        if any(len(column.moves) for column in plan):
            runs[:0] = (SEARCH_SERIES, _SHORT_RUN), (SEARCH_SERIES, self._test.samples)
        elif alone := self._failing_alone(plan, borderline):
            return dict.fromkeys(alone)
        for series, samples in runs:
            risk = self._run(plan, series, samples)
            if failing := {
                at: self._latest_take(self._fleet.plants[at], risk)
                for at, plant in enumerate(risk.plants)
                if self._test.is_safe(plant.any_limit.pct / 100 * samples, samples) is False
            }:
                return failing
        return {}

    def _failing_alone(self, plan: Sequence[Column], plants: Sequence[int]) -> list[int]:
        test, passed = self._test, self._passed_alone
        new = [Candidate(at, plan[at]) for at in plants if (at, plan[at].schedule) not in passed]
        counts = test.count_failures(new, CHECK_SERIES, 0, test.samples, self._stop)
        for each, failures in zip(new, counts, strict=True):
            passed[each.plant, each.column.schedule] = bool(test.is_safe(failures, test.samples))
        return [at for at in plants if not passed[at, plan[at].schedule]]

    def _latest_take(self, plant: Plant, risk: PlanRisk) -> Take | None:
        """The take from a shared warehouse that is most often cancelled, or else delayed."""
        own = (each for each in risk.work if plant.module and each.plant == plant.plant)
        late = [each for each in own if each.cancelled.pct or each.delayed.pct]
        if not late:
            return None
        worst = max(late, key=lambda each: (each.cancelled.pct, each.delayed.pct))
        dates = [outage.start_date for outage in planned_outages(plant, self._fleet.settings)]
        names = [catalyst.catalyst for catalyst in self._fleet.catalysts]
        return dates.index(worst.date), names.index(worst.work.catalyst)

    def _run(self, plan: Sequence[Column], series: int, samples: int) -> PlanRisk:
        schedules = tuple(column.schedule for column in plan)
        if (key := (schedules, series, samples)) not in self._risks:
            fleet = with_schedules(self._fleet, schedules)
            asked = RunSamplesRequest(fleet=fleet, series=series, samples=samples)
            self._risks[key] = risk_of(asked, self._backends, self._stop)
        return self._risks[key]
