"""Reads how uncertain a plant's inputs are.

The plant's own figure comes first, then the fleet's, and then the default.
"""

from typing import NamedTuple

from denox.v1.fleet_pb2 import Plant, Settings, Slot

# Assumed: none of these comes from measurements.
_DEFAULTS = {"decay_spread_pct": 15.0, "operating_spread_pct": 5.0, "outage_delay_days": 14.0}


class Spreads(NamedTuple):
    decay: dict[int, float]  # by Slot.layer: the standard deviation of ln(decay_hours)
    hours: float  # the standard deviation of ln(operating hours)
    delay_days: float  # the mean delay of an outage


def read_spreads(plant: Plant, settings: Settings) -> Spreads:
    def given(message: Plant | Slot, field: str) -> float:
        stated = (v for m in (message, settings) for f, v in m.ListFields() if f.name == field)
        return float(next(stated, _DEFAULTS[field]))

    return Spreads(
        {slot.layer: given(slot, "decay_spread_pct") / 100 for slot in plant.slots},
        given(plant, "operating_spread_pct") / 100,
        given(plant, "outage_delay_days"),
    )
