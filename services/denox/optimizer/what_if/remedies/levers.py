"""The changes that a remedy may make, kind by kind, each as far as it may go."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from statistics import median_high
from typing import NamedTuple

from denox.api.convert.nox import read_nox
from denox.api.convert.tail import ordinal, planned_outages, plant_end
from denox.api.fields.tables import SETTINGS
from denox.model.limits.relaxation import Holder, Relaxation
from denox.optimizer.what_if.changes import days_of
from denox.optimizer.what_if.limits import RelaxableLimit, own_limits, shared_limits
from denox.optimizer.what_if.remedies.cases import Case
from denox.optimizer.what_if.stock import stock_items
from denox.v1.diagnosis_pb2 import InputChange
from denox.v1.fleet_pb2 import CHANGE_RULE_ANY, CHANGE_RULE_OLDEST, Outage, Plant, Settings

# These are assumed to be the most that a planner would consider.
_MOST_REMOVAL_PCT, _MOST_SLIP_PPM, _MORE_LAYERS = 95.0, 10.0, 3
_OUTAGE_DAYS = 14  # at a plant that lists no outage
# The outages that are tried are about so far apart, or further if there would be too many.
_SPACING_DAYS, _MOST_SPACES = 270, 24


class Lever(NamedTuple):
    change: InputChange
    limit: RelaxableLimit | None = None  # for a number that may not have to move that far


def unlocks(case: Case) -> list[Lever]:
    return _unlocks(case, with_work=True)


def unlocks_of_empty_outages(case: Case) -> list[Lever]:
    """A lock also allows work that the rules forbid, so it may do harm to unlock all."""
    empty = _unlocks(case, with_work=False)
    return empty if empty != unlocks(case) else []


def more_layers(case: Case) -> list[Lever]:
    given = SETTINGS["max_layers_per_outage"].value_in(case.fleet.settings)
    most = min(given + _MORE_LAYERS, max(len(plant.slots) for plant in case.plants))
    return [_number("", "max_layers_per_outage", given, most)] if most > given else []


def any_layer(case: Case) -> list[Lever]:
    if case.fleet.settings.change_rule != CHANGE_RULE_OLDEST:
        return []
    return [Lever(InputChange(field="change_rule", value=CHANGE_RULE_ANY))]


def lead_times(case: Case) -> list[Lever]:
    return [_of_limit("", limit, 0) for limit in shared_limits(case.fleet, Holder.CATALYST)]


def more_sets(case: Case) -> list[Lever]:
    return [Lever(item.added()) for item in stock_items(case.fleet, case.plants)]


def own_budgets(case: Case) -> list[Lever]:
    """A plant's limits on dollars and layers."""
    return [
        _of_limit(plant.plant, limit, limit.highest)
        for plant in case.plants
        for limit in own_limits(plant, case.fleet)
        if not limit.relaxation.on_performance
    ]


def extra_outages(case: Case) -> list[Lever]:
    """Outages all through each plant's runs, by date, and on its first and last days."""
    levers = []
    for plant in case.plants:
        days = median_high([days_of(outage) for outage in plant.outages] or [_OUTAGE_DAYS])
        runs = [run for run in runs_of(plant, case.fleet.settings) if len(run) > 3 * days]
        spacing = max(_SPACING_DAYS, 3 * days, sum(map(len, runs)) / _MOST_SPACES)
        for run in runs:
            parts = max(2, math.ceil(len(run) / spacing))
            starts = [run[(len(run) - days) * part // parts] for part in range(1, parts)]
            starts = [run.start] * (run is runs[0]) + starts + [run.stop - days] * (run is runs[-1])
            levers += [Lever(new_outage(plant.plant, start, days)) for start in starts]
    return levers


def higher_aims(case: Case) -> list[Lever]:
    levers = []
    for plant in case.plants:
        if plant.HasField("max_removal_pct") and (aim := plant.max_removal_pct) < _MOST_REMOVAL_PCT:
            levers.append(_number(plant.plant, "max_removal_pct", aim, _MOST_REMOVAL_PCT))
        least = read_nox(plant).inlet_lb_per_mmbtu * (1 - _MOST_REMOVAL_PCT / 100)
        if (aim := plant.min_nox_lb_per_mmbtu) > least:
            levers.append(_number(plant.plant, "min_nox_lb_per_mmbtu", aim, least))
    return levers


def more_slip(case: Case) -> list[Lever]:
    """A design point is stated at the slip limit, so there a higher one would move the curve."""
    tables = {table.curve for table in case.fleet.curves}
    return [
        _number(plant.plant, "max_slip_ppm", plant.max_slip_ppm, _MOST_SLIP_PPM)
        for plant in case.plants
        if plant.max_slip_ppm < _MOST_SLIP_PPM
        if plant.curve in tables or not plant.design_removal_pct
    ]


def new_outage(plant: str, first_day: int, days: int) -> InputChange:
    """`first_day` is a date's ordinal."""
    start = date.fromordinal(first_day)
    dates = Outage(start_date=str(start), end_date=str(start + timedelta(days)))
    return InputChange(plant=plant, outage=dates)


def runs_of(plant: Plant, settings: Settings) -> Iterator[range]:
    """The days between the plant's outages, to the end of its tail, as ordinals."""
    up = ordinal(settings.horizon_start)
    for outage in planned_outages(plant, settings):
        yield range(up, ordinal(outage.start_date))
        up = ordinal(outage.end_date)
    yield range(up, ordinal(plant_end(plant, settings)))


def _unlocks(case: Case, with_work: bool) -> list[Lever]:
    return [
        Lever(InputChange(plant=plant.plant, unlock=outage.start_date))
        for plant in case.plants
        for outage in planned_outages(plant, case.fleet.settings)
        if outage.locked and (with_work or not outage.work)
    ]


def _number(plant: str, field: str, given: float, furthest: float) -> Lever:
    holder = Holder.PLANT if plant else Holder.SETTINGS
    return _of_limit(plant, RelaxableLimit("", Relaxation(), holder, field, given), furthest)


def _of_limit(plant: str, limit: RelaxableLimit, furthest: float) -> Lever:
    row = limit.row if limit.period else None
    change = InputChange(
        plant=plant,
        period=limit.period,
        period_index=row,
        catalyst=limit.catalyst,
        field=limit.field,
        value=furthest,
    )
    return Lever(change, limit)
