"""How near a plant comes to each of its own limits."""

import math
from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from denox.model.arrays import Floats
from denox.model.limits import PERIOD_LIMITS, TOLERANCE, most
from denox.model.limits.plant import AVERAGE, FLOOR, RESERVE, ROLLING_RATE, Reading, Readings
from denox.model.periods import EMITTED_TONS, NOX_RATE
from denox.model.plant import Plant
from denox.simulator.results.violations import period_amounts
from denox.v1.plan_pb2 import PlantPlan

Fields = dict[str, Any]  # of a Margin

_ON_REMOVAL = {FLOOR.id, RESERVE.id, AVERAGE.id}
_SET_BY_SETPOINT = {*_ON_REMOVAL, ROLLING_RATE.id, PERIOD_LIMITS[NOX_RATE].id}
_NEARNESS = itemgetter("held_by_setpoint", "spare_pct")
_PERIOD_UNITS = {EMITTED_TONS: "tons", NOX_RATE: "lb/MMBtu"}


def add_margins(scored: PlantPlan, plant: Plant, readings: Readings, period_use: Floats) -> None:
    """`period_use` is what the plant uses in each of its own periods."""
    margins = [_margin(plant, row.id, row.unit, near, row.is_met(near)) for row, near in readings]
    for kind in _PERIOD_UNITS if plant.own_periods else ():
        margins += sorted(_period_margins(plant, kind, period_use), key=_NEARNESS)[:1]
    for margin in sorted(margins, key=_NEARNESS):
        scored.margins.add(**margin)


def _period_margins(plant: Plant, kind: int, period_use: Floats) -> Iterator[Fields]:
    for period, used in zip(plant.own_periods, period_use.tolist(), strict=True):
        if (maximum := period.limits[kind]) < math.inf:
            in_tail = period.first_day >= plant.settings.horizon_days
            reading = Reading(period_amounts(used)[kind], maximum, after_horizon=in_tail)
            limit, is_met = PERIOD_LIMITS[kind].id, reading.value <= most(maximum)
            margin = _margin(plant, limit, _PERIOD_UNITS[kind], reading, is_met)
            yield margin | {"period": period.name}


def _margin(plant: Plant, limit: str, unit: str, reading: Reading, is_met: bool) -> Fields:
    value, required = reading[:2]
    distance, whole = abs(value - required), 100 - required if limit in _ON_REMOVAL else required
    is_at_limit = is_met and distance <= TOLERANCE * required
    spare_pct = 0.0 if is_at_limit else 100 * distance / (whole or distance)
    return {
        "limit": limit,
        "value": value,
        "required": required,
        "unit": unit,
        "spare_pct": spare_pct if is_met else -spare_pct,
        "date": "" if reading.day is None else plant.settings.date_of(reading.day).isoformat(),
        "after_horizon": reading.after_horizon,
        "held_by_setpoint": is_at_limit and limit in _SET_BY_SETPOINT,
    }
