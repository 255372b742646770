"""What a plan has spent, made and emitted before a date, as the simulator scores it."""

import math
from collections import defaultdict
from collections.abc import Sequence

from denox.api.convert.fleets import with_plants
from denox.calibration.history import LayerHistory
from denox.optimizer.backends.backends import Backends
from denox.v1 import plan_pb2
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Plan, PlantPlan

# Part of a horizon cannot be held to these.
_OF_WHOLE_HORIZONS = (
    plan_pb2.LIMIT_RESERVE,
    plan_pb2.LIMIT_AVERAGE,
    plan_pb2.LIMIT_PLANT_BUDGET,
    plan_pb2.LIMIT_FLEET_BUDGET,
    plan_pb2.LIMIT_GENERATION,
    plan_pb2.LIMIT_FLEET_REMOVAL,
)


class ElapsedTotals:
    def __init__(
        self,
        fleet: Fleet,
        histories: Sequence[LayerHistory],
        to_date: str,
        day: int,
        backends: Backends,
    ) -> None:
        self.plants: dict[str, PlantPlan] = {}
        self.breaches: list[str] = []
        # Of the periods that reach the date, by plant and first day within the horizon: how much of
        # each limit is used.
        self.used: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._to_date, self._backends = to_date, backends
        pairs = [*zip(fleet.plants, histories, strict=True)]
        if ran := [plant for plant, history in pairs if history.hours(0, day)]:
            self._add_running(with_plants(fleet, ran))
        if idle := [pair for pair in pairs if pair[0].plant not in self.plants]:
            self._add_idle(with_plants(fleet, (p for p, _ in idle)), [h for _, h in idle])

    def total(self, figure: str) -> float:
        return math.fsum(getattr(plant, figure) for plant in self.plants.values())

    def _add_running(self, fleet: Fleet) -> None:
        fleet.settings.horizon_end = self._to_date
        plan = self._backends.simulate(fleet)
        self.plants |= {plant.plant: plant for plant in plan.plants}
        self.breaches += [v.message for v in plan.violations if v.limit not in _OF_WHOLE_HORIZONS]
        self._add_periods(plan, emitted=True)

    def _add_idle(self, fleet: Fleet, histories: Sequence[LayerHistory]) -> None:
        """A plant that has not run yet cannot be scored up to the date, but may have had work."""
        for plant in fleet.plants:
            for outage in plant.outages:
                if outage.start_date >= self._to_date:
                    outage.ClearField("work")
        plan = self._backends.simulate(fleet)
        for part, history in zip(plan.plants, histories, strict=True):
            lost_mwh = round(history.hours() * history.plant.capacity_mw - part.generation_mwh, 3)
            usd = part.work_usd + part.lost_power_usd
            self.plants[part.plant] = PlantPlan(cost_usd=usd, generation_mwh=-lost_mwh)
        self._add_periods(plan, emitted=False)

    def _add_periods(self, plan: Plan, *, emitted: bool) -> None:
        reaching = {(p.plant, p.start_date): p for p in plan.periods if p.end_date >= self._to_date}
        for key, period in reaching.items():
            self.used[key]["max_nox_tons"] += period.nox_emitted_tons if emitted else 0.0
            self.used[key]["max_work_usd"] += period.work_usd
            self.used[key]["max_layers"] += period.layers
