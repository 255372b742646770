"""What a plan has spent, generated and emitted before a date, according to the simulator."""

import math
from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta

from denox.api.convert.fleets import with_plants
from denox.api.convert.periods import occurrences
from denox.calibration.history import read_histories, without_tail
from denox.model.limits import FLEET_LIMITS, PERIOD_LIMITS, PLANT_LIMITS
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import LIMIT_PERIOD_RATE, LIMIT_STOCK, Limit, Plan, PlantPlan

Simulate = Callable[[Fleet], Plan]

# These concern the whole horizon, so a part of it cannot violate them.
_IDS = [*(row.id for row in PLANT_LIMITS if not row.threshold), *(row.id for row in FLEET_LIMITS)]
_WHOLE_HORIZON = set(map(Limit.Value, _IDS))
_TOTALS = [limit for limit in PERIOD_LIMITS if Limit.Value(limit.id) != LIMIT_PERIOD_RATE]


class ElapsedTotals:
    """The figures of the first `day` days of the horizon.

    `as_run` is the `planned` fleet without its tail, and with the hours that the plants really ran.
    """

    def __init__(self, planned: Fleet, as_run: Fleet, day: int, simulate: Simulate) -> None:
        self.day, self.histories, self._simulate = day, read_histories(as_run), simulate
        settings = next(iter(self.histories.values())).plant.settings
        self.start, self.to = settings.horizon_start, settings.date_of(day)
        self.stations = {plant.plant: plant.station for plant in planned.plants}
        self.plants: dict[str, PlantPlan] = {}
        self.violations: list[str] = []
        # How much of each limit is used in the periods that last until the date. The keys are the
        # period's plant, station and first date within the horizon, and then the limit's field.
        self.used: dict[tuple[str, ...], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        if ran := [plant for plant in as_run.plants if self.histories[plant.plant].hours(0, day)]:
            self._add_running(with_plants(as_run, ran))
        if idle := [plant for plant in planned.plants if plant.plant not in self.plants]:
            self._add_idle(without_tail(with_plants(planned, idle)))

    def total(self, figure: str) -> float:
        return math.fsum(getattr(plant, figure) for plant in self.plants.values())

    def _add_running(self, fleet: Fleet) -> None:
        fleet.settings.horizon_end = str(self.to)
        fleet.settings.ClearField("reserve_days")  # no reserve follows a part of the horizon
        plan, under_way = self._simulate(fleet), self._periods_under_way(fleet)
        self.plants |= {plant.plant: plant for plant in plan.plants}
        self.violations += [
            each.message
            for each in plan.violations
            if each.limit not in _WHOLE_HORIZON
            # A warehouse also serves idle plants and later work, so it is checked apart.
            and each.limit != LIMIT_STOCK
            # The days to come may still bring a rate down.
            and not (each.limit == LIMIT_PERIOD_RATE and (each.plant, each.period) in under_way)
        ]
        self._add_periods(plan)

    def _periods_under_way(self, fleet: Fleet) -> set[tuple[str, str]]:
        owners = {"": fleet.periods} | {plant.plant: plant.periods for plant in fleet.plants}
        return {
            (plant, name)
            for plant, periods in owners.items()
            for period in periods
            for name, _, _ in occurrences(period, self.to, self.to + timedelta(1))
        }

    def _add_idle(self, fleet: Fleet) -> None:
        """Add the work done at plants that have not run yet.

        The simulator refuses a horizon with no operating hours. So these are simulated over the
        whole horizon without their later work, and only the figures of the work are kept.
        """
        for plant in fleet.plants:
            for outage in plant.outages:
                if outage.start_date >= str(self.to):
                    outage.ClearField("work")
        plan = self._simulate(fleet)
        for part, history in zip(plan.plants, read_histories(fleet).values(), strict=True):
            mwh = history.plant.capacity_mw * history.over_horizon(lambda loads: loads.output)
            usd, lost_mwh = part.work_usd + part.lost_power_usd, round(mwh - part.generation_mwh, 3)
            self.plants[part.plant] = PlantPlan(cost_usd=usd, generation_mwh=-lost_mwh)
        for period in plan.periods:
            period.nox_emitted_tons = 0
        self._add_periods(plan)

    def _add_periods(self, plan: Plan) -> None:
        to = str(self.to)
        lasting = {(p.plant, p.station, p.start_date): p for p in plan.periods if p.end_date >= to}
        for key, period in lasting.items():
            for limit in _TOTALS:
                self.used[key][limit.field] += getattr(period, limit.figure)
