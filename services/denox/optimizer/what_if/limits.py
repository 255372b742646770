"""The figures of a fleet that may give way, each in the field and the units that its user gave."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from denox.api.convert.nox import read_nox
from denox.api.convert.periods import read_periods
from denox.v1 import plan_pb2
from denox.v1.fleet_pb2 import Catalyst, Fleet, Period, Plant, Settings

_FLOORS = {"min_removal_pct": plan_pb2.LIMIT_FLOOR, "max_nox_lb_per_mmbtu": plan_pb2.LIMIT_FLOOR}
_AVERAGES = dict.fromkeys(
    ("min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu"), plan_pb2.LIMIT_AVERAGE
)
_RESOURCES = {
    "max_nox_tons": plan_pb2.LIMIT_PERIOD_EMISSIONS,
    "max_layers": plan_pb2.LIMIT_PERIOD_LAYERS,
    "max_work_usd": plan_pb2.LIMIT_PERIOD_BUDGET,
}
_OUTPUTS = {
    "min_generation_mwh": plan_pb2.LIMIT_GENERATION,
    "min_fleet_removal_pct": plan_pb2.LIMIT_FLEET_REMOVAL,
}
_Fields = dict[str, plan_pb2.Limit]


class Lever(NamedTuple):
    """One field that holds a limit. Its owner is a fleet or a plant."""

    limit: plan_pb2.Limit
    field: str
    required: float
    row: int | None = None  # among its owner's periods, or the catalysts
    name: str = ""  # of that row
    inlet_lb_per_mmbtu: float = 0.0  # only where a plant gave the figure in those units

    @property
    def is_whole(self) -> bool:
        return self.field in ("max_layers", "lead_days")

    @property
    def is_eased_upward(self) -> bool:
        return not self.field.startswith(("min_", "lead_"))

    def as_pct(self, value: float) -> float:
        inlet = self.inlet_lb_per_mmbtu
        return max(0.0, 100 * (1 - value / inlet)) if inlet else value

    def from_pct(self, pct: float) -> float:
        inlet = self.inlet_lb_per_mmbtu
        return inlet * (1 - pct / 100) if inlet else pct

    def set(self, owner: Fleet | Plant, value: float) -> None:
        setattr(self._holder(owner), self.field, round(value) if self.is_whole else value)

    def lift(self, owner: Fleet | Plant) -> None:
        """Take the limit away. To assign a field to itself marks it as given, if only as 0."""
        holder = self._holder(owner)
        holder.ClearField(self.field)
        if isinstance(holder, Plant) and self.limit == plan_pb2.LIMIT_AVERAGE:
            holder.min_avg_removal_pct = holder.min_avg_removal_pct  # one average is required
        if isinstance(holder, Period) and self.limit == plan_pb2.LIMIT_PERIOD_EMISSIONS:
            # With a price, if only of 0, its days keep their season setpoint.
            holder.allowance_usd_per_ton = holder.allowance_usd_per_ton

    def _holder(self, owner: Fleet | Plant) -> Plant | Settings | Period | Catalyst:
        if self.row is None:
            return owner.settings if isinstance(owner, Fleet) else owner
        if isinstance(owner, Fleet) and self.limit == plan_pb2.LIMIT_LEAD_TIME:
            return owner.catalysts[self.row]
        return owner.periods[self.row]


def plant_levers(plant: Plant, settings: Settings) -> list[Lever]:
    """In the order in which they come back.

    The budget is last, because under fixed_nox the average is the low target, and moves the cost.
    """
    levers = [
        *_given(plant, _FLOORS),
        *_of_periods(plant.periods, settings, _FLOORS),
        *_given(plant, _AVERAGES),
        *_of_periods(plant.periods, settings, _RESOURCES),
        *_given(plant, {"max_cost_usd": plan_pb2.LIMIT_PLANT_BUDGET}),
    ]
    inlet = read_nox(plant).inlet_lb_per_mmbtu
    return [
        lever._replace(inlet_lb_per_mmbtu=inlet) if lever.field.endswith("_mmbtu") else lever
        for lever in levers
    ]


def fleet_levers(fleet: Fleet) -> list[Lever]:
    """Those that tie the plants together, in the order in which they come back."""
    return [
        *_given(fleet.settings, _OUTPUTS),
        *_of_periods(fleet.periods, fleet.settings, _RESOURCES),
        *_given(fleet.settings, {"budget_usd": plan_pb2.LIMIT_FLEET_BUDGET}),
    ]


def fleet_floors(fleet: Fleet) -> list[Lever]:
    return list(_of_periods(fleet.periods, fleet.settings, _FLOORS))


def lead_times(fleet: Fleet) -> list[Lever]:
    return [
        Lever(plan_pb2.LIMIT_LEAD_TIME, "lead_days", catalyst.lead_days, row, catalyst.catalyst)
        for row, catalyst in enumerate(fleet.catalysts)
        if catalyst.lead_days
    ]


def _given(holder: Plant | Settings | Period, fields: _Fields) -> Iterator[Lever]:
    given = {field.name: value for field, value in holder.ListFields()}
    for field, limit in fields.items():
        if field in given and (given[field] or not field.startswith("min_")):
            yield Lever(limit, field, given[field])


def _of_periods(periods: Sequence[Period], settings: Settings, fields: _Fields) -> Iterator[Lever]:
    for field, limit in fields.items():
        for row, period in enumerate(periods):
            for lever in _given(period, {field: limit}):
                if read_periods([period], settings):  # it touches the horizon
                    yield lever._replace(row=row, name=period.period)
