"""The input fields of a fleet that can be relaxed, and copies of the fleet with them changed.

Which fields those are, and how each is relaxed, comes from the table in `model.limits`. Their
units and ranges come from the table in `api.fields`.
"""

import copy
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import product
from typing import Any, NamedTuple, TypeVar, cast

from denox.api.convert.nox import read_nox
from denox.api.convert.periods import occurrences, read_periods
from denox.api.convert.tail import tail_end
from denox.api.fields import tables
from denox.api.fields.field import Field
from denox.model import limits as table
from denox.model.limits.plant import AVERAGE, FLOOR
from denox.model.limits.relaxation import Holder, Relaxation
from denox.v1.fleet_pb2 import Fleet, Plant, Settings

Owner = TypeVar("Owner", Fleet, Plant)

_INPUT_FIELDS = {
    Holder.PLANT: tables.PLANTS,
    Holder.PERIOD: tables.PERIODS,
    Holder.SETTINGS: tables.SETTINGS,
    Holder.CATALYST: tables.CATALYSTS,
}
_ONE_YEAR = "(one year alone)"  # under the period's own name, a row would bring its loads with it


class RelaxableLimit(NamedTuple):
    """One field that sets a limit. Its owner is the fleet or the plant that it was found in."""

    id: str  # as in the API's enum Limit
    relaxation: Relaxation
    holder: Holder
    field: str
    required: float  # the value that the user gave, in the field's units
    row: int = 0  # among the owner's periods or catalysts
    period: str = ""  # the name of that row, if it is a period
    catalyst: str = ""  # or if it is a catalyst
    station: str = ""  # of that period
    # Only for a plant's floor or average in those units, where that means one removal in percent.
    inlet_lb_per_mmbtu: float = 0.0
    # Another field of the plant that defaults to this one. It keeps the required value.
    pinned: str = ""

    @property
    def input_field(self) -> Field:
        return _INPUT_FIELDS[self.holder][self.field]

    @property
    def is_whole(self) -> bool:
        return isinstance(self.required, int)

    @property
    def relaxes_upward(self) -> bool:
        return not self.field.startswith(("min_", "lead_", "turnaround_"))

    @property
    def highest(self) -> float:
        """The most that its field can hold."""
        return (self.input_field.allowed or (0, 1e9))[1]

    @property
    def is_rate(self) -> bool:
        """Whether it is in lb/MMBtu, and stands for no one removal in percent."""
        return self.field.endswith("_mmbtu") and not self.inlet_lb_per_mmbtu

    def as_pct(self, value: float) -> float:
        """Convert an outlet rate in lb/MMBtu to percent removal. Other values stay as they are."""
        inlet = self.inlet_lb_per_mmbtu
        return max(0.0, 100 * (1 - value / inlet)) if inlet else value

    def from_pct(self, pct: float) -> float:
        inlet = self.inlet_lb_per_mmbtu
        return inlet * (1 - pct / 100) if inlet else pct

    def set(self, owner: Fleet | Plant, value: float) -> None:
        message = _messages(owner, self.holder)[self.row]
        setattr(message, self.field, round(value) if self.is_whole else value)
        if self.pinned:
            setattr(message, self.pinned, self.required)

    def remove(self, owner: Fleet | Plant) -> None:
        message = _messages(owner, self.holder)[self.row]
        self.set(owner, self.required)
        message.ClearField(self.field)
        if kept := self.relaxation.keeps:
            setattr(message, kept, getattr(message, kept))  # assigning marks the field as given

    def at(self, owner: Owner, value: float | None = None) -> Owner:
        """A copy of the owner with this limit at `value`, or by default at the required value."""
        variant = copy.deepcopy(owner)
        self.set(variant, self.required if value is None else value)
        return variant


def own_limits(plant: Plant, fleet: Fleet) -> list[RelaxableLimit]:
    """The limits of a plant and of its own periods, in the order in which they are restored.

    The plant need not be one of the fleet's own.
    """
    rows = *table.PLANT_LIMITS, *table.PERIOD_LIMITS
    inlet = 0.0 if fleet.loads or plant.loads else read_nox(plant).inlet_lb_per_mmbtu
    return [
        limit._replace(inlet_lb_per_mmbtu=inlet)
        if limit.id in (FLOOR.id, AVERAGE.id) and limit.field.endswith("_mmbtu")
        else limit
        for limit in _given(plant, fleet.settings, rows, Holder.PLANT, Holder.PERIOD)
    ]


def coupling_limits(fleet: Fleet) -> list[RelaxableLimit]:
    """The limits on sums over all plants, in the order in which they are restored."""
    rows = *table.FLEET_LIMITS, *table.PERIOD_LIMITS
    return [*_given(fleet, fleet.settings, rows, Holder.SETTINGS, Holder.PERIOD)]


def shared_limits(fleet: Fleet, holder: Holder) -> list[RelaxableLimit]:
    """The limits that the fleet gives once and each plant must meet alone.

    Its periods hold floors, its catalysts lead times, and its settings the reserve and change rule.
    """
    return [*_given(fleet, fleet.settings, (*table.PLANT_LIMITS, *table.WORK_LIMITS), holder)]


def without(owner: Owner, limits: Iterable[RelaxableLimit]) -> Owner:
    """A copy of the owner with these limits removed."""
    variant = copy.deepcopy(owner)
    for limit in limits:
        limit.remove(variant)
    return variant


def uncoupled(fleet: Fleet, unlimited: Iterable[int] = ()) -> Fleet:
    """A copy without the coupling limits, in which the `unlimited` plants lack their own too."""
    variant = without(fleet, coupling_limits(fleet))
    for plant in (variant.plants[index] for index in unlimited):
        for limit in own_limits(plant, fleet):
            limit.remove(plant)
    return variant


def year_by_year(owner: Owner, limit: RelaxableLimit, settings: Settings) -> dict[str, Owner]:
    """Copies of an owner that lacks a period's limit, each with it restored in one year alone.

    The keys are the names of the years, as in PeriodPlan. Other limits give no copies.
    """
    if not limit.period:
        return {}
    period, years = owner.periods[limit.row], {}
    days = map(date.fromisoformat, (settings.horizon_start, tail_end(settings)))
    for name, first, end in occurrences(period, *days):
        if str(first) < period.limits_from and limit.id != FLOOR.id:
            continue
        years[name] = variant = copy.deepcopy(owner)
        dates = {"start_date": str(first), "end_date": str(end)}
        variant.periods.add(period=_ONE_YEAR, station=limit.station, **dates)
        limit._replace(row=-1).set(variant, limit.required)
    return years


def _messages(owner: Any, holder: Holder) -> Sequence[Any]:
    """The owner's messages of one kind."""
    if holder in (Holder.PLANT, Holder.SETTINGS):
        return [owner if holder is Holder.PLANT else owner.settings]
    return cast(Sequence[Any], owner.periods if holder is Holder.PERIOD else owner.catalysts)


def _given(
    owner: Fleet | Plant, settings: Settings, rows: Iterable[Any], *holders: Holder
) -> Iterator[RelaxableLimit]:
    """The fields of these rows of the table that the owner gives in these kinds of message.

    A minimum of 0 limits nothing, and nor does a period outside the horizon and its tail, or the
    turnaround of a catalyst that uses no set.
    """
    for row, holder in product(sorted(rows, key=lambda row: row.relaxation.order), holders):
        how, messages = row.relaxation, enumerate(_messages(owner, holder))
        for field, (at, message) in product(how.fields if holder in how.holders else (), messages):
            given = {each.name: value for each, value in message.ListFields()}
            if field not in given or ("period" in given and not read_periods([message], settings)):
                continue
            if field == "turnaround_days" and not message.uses:
                continue
            names = (given.get(name, "") for name in ("period", "catalyst"))
            limit = RelaxableLimit(row.id, how, holder, field, given[field], at, *names)
            if limit.period:
                limit = limit._replace(station=message.station)
            if how.default_of and how.default_of[0] not in given and how.default_of[1] in given:
                limit = limit._replace(pinned=how.default_of[0])
            if limit.required or limit.relaxes_upward:
                yield limit
