"""Reads how uncertain a plant's inputs are.

The plant's own figure comes first, then the fleet's, and then the default.
"""

from typing import Any, NamedTuple

from denox.api.fields.tables import SETTINGS
from denox.v1.fleet_pb2 import Plant, Settings


class Spreads(NamedTuple):
    decay: dict[int, float]  # by Slot.layer: the standard deviation of ln(decay_hours)
    hours: float  # the standard deviation of ln(operating hours)
    delay_days: float  # the mean delay of an outage
    set_delay_days: float  # the mean delay of a set
    wait_days: float  # the longest that an outage waits for a set


def read_spreads(plant: Plant, settings: Settings) -> Spreads:
    def given(message: Any, field: str) -> float:
        return float(SETTINGS[field].value_in(message if message.HasField(field) else settings))

    return Spreads(
        {slot.layer: given(slot, "decay_spread_pct") / 100 for slot in plant.slots},
        given(plant, "operating_spread_pct") / 100,
        given(plant, "outage_delay_days"),
        given(settings, "set_delay_days"),
        given(plant, "outage_wait_days"),
    )
