"""What a plan has spent, generated and emitted before a date, according to the simulator."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

from denox.api.convert.fleets import with_plants
from denox.calibration.history import LayerHistory
from denox.model.limits import FLEET_LIMITS, PERIOD_LIMITS, PLANT_LIMITS
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Limit, Plan, PlantPlan

Simulate = Callable[[Fleet], Plan]

# These concern the whole horizon, so a part of it cannot violate them.
_IDS = [*(row.id for row in PLANT_LIMITS if not row.threshold), *(row.id for row in FLEET_LIMITS)]
_WHOLE_HORIZON = set(map(Limit.Value, _IDS))


class ElapsedTotals:
    """The figures of the first `day` days of the horizon."""

    def __init__(
        self, fleet: Fleet, histories: Sequence[LayerHistory], day: int, simulate: Simulate
    ) -> None:
        self.plants: dict[str, PlantPlan] = {}
        self.violations: list[str] = []
        # How much of each limit is used in the periods that last until the date. The keys are the
        # period's plant and its first date within the horizon, and then the limit's field.
        self.used: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._to_date, self._simulate = str(histories[0].plant.settings.date_of(day)), simulate
        pairs = [*zip(fleet.plants, histories, strict=True)]
        if ran := [plant for plant, history in pairs if history.hours(0, day)]:
            self._add_running(with_plants(fleet, ran))
        if idle := [pair for pair in pairs if pair[0].plant not in self.plants]:
            self._add_idle(with_plants(fleet, (p for p, _ in idle)), [h for _, h in idle])

    def total(self, figure: str) -> float:
        return math.fsum(getattr(plant, figure) for plant in self.plants.values())

    def _add_running(self, fleet: Fleet) -> None:
        fleet.settings.horizon_end = self._to_date
        fleet.settings.ClearField("reserve_days")  # no reserve follows a part of the horizon
        plan = self._simulate(fleet)
        self.plants |= {plant.plant: plant for plant in plan.plants}
        self.violations += [v.message for v in plan.violations if v.limit not in _WHOLE_HORIZON]
        self._add_periods(plan)

    def _add_idle(self, fleet: Fleet, histories: Sequence[LayerHistory]) -> None:
        """Add the work done at plants that have not run yet.

        The simulator refuses a horizon with no operating hours. So these are simulated over the
        whole horizon without their later work, and only the figures of the work are kept.
        """
        for plant in fleet.plants:
            for outage in plant.outages:
                if outage.start_date >= self._to_date:
                    outage.ClearField("work")
        plan = self._simulate(fleet)
        for part, history in zip(plan.plants, histories, strict=True):
            lost_mwh = round(history.hours() * history.plant.capacity_mw - part.generation_mwh, 3)
            usd = part.work_usd + part.lost_power_usd
            self.plants[part.plant] = PlantPlan(cost_usd=usd, generation_mwh=-lost_mwh)
        for period in plan.periods:
            period.nox_emitted_tons = 0
        self._add_periods(plan)

    def _add_periods(self, plan: Plan) -> None:
        lasting = {(p.plant, p.start_date): p for p in plan.periods if p.end_date >= self._to_date}
        for key, period in lasting.items():
            for limit in PERIOD_LIMITS:
                self.used[key][limit.field] += getattr(period, limit.figure)
