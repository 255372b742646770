"""From a checked plant's slots and quotes to the layers that it can hold."""

import math
from collections.abc import Callable
from dataclasses import replace

from denox.api.fields.tables import PLANTS
from denox.model.chemistry import decay
from denox.model.plant import Catalysts, Slots
from denox.v1 import fleet_pb2

_QUOTED = ("price_usd_per_m3", "labor_usd", "volume_m3")


def as_quoted(catalysts: Catalysts, plant: fleet_pb2.Plant) -> Catalysts:
    """The catalysts, with the figures that are quoted for this plant."""
    if not plant.quotes:
        return catalysts
    columns = {field: list(getattr(catalysts, field)) for field in _QUOTED}
    for quote in plant.quotes:
        for field in filter(quote.HasField, _QUOTED):
            columns[field][catalysts.names.index(quote.catalyst)] = getattr(quote, field)
    return replace(catalysts, **{field: tuple(v) for field, v in columns.items()})


def read_slots(
    plant: fleet_pb2.Plant, catalysts: Catalysts, hours_since: Callable[[str], float]
) -> Slots:
    """`hours_since` gives the operating hours from a date to the horizon's start."""
    rows = sorted(plant.slots, key=lambda slot: slot.layer)
    per_m3_per_h = PLANTS["rp_factor"].value_in(plant) / plant.flue_gas_nm3_per_h
    own = [*zip(catalysts.k0_m_per_h, catalysts.area_m2_per_m3, catalysts.activity, strict=True)]
    firsts, ages, volumes, rps, rates, blockages = [], [], [], [], [], []
    for row in rows:
        m3 = [volume or row.volume_m3 for volume in catalysts.volume_m3]
        rp = [
            (k0 or row.k0_m_per_h) * volume * (area or row.area_m2_per_m3) * per_m3_per_h * activity
            for volume, (k0, area, activity) in zip(m3, own, strict=True)
        ]
        blockage, hours = decay.blockage_rate(row.blockage_pct_per_1000h), row.decay_hours
        rate = [1 / (hours * life) + blockage for life in catalysts.life]
        # An empty slot has no RP, but its rate is divided by, so it must not be 0.
        kind, age, first = (
            None,
            0.0,
            (row.volume_m3, 0.0, rate[0] if rate else 1 / hours + blockage),
        )
        if row.catalyst:
            kind = catalysts.names.index(row.catalyst)
            age = row.age_hours if row.HasField("age_hours") else hours_since(row.installed)
            first = m3[kind], rp[kind] * math.exp(-rate[kind] * age), rate[kind]
        firsts.append(kind)
        ages.append(age)
        volumes.append([first[0], *m3])
        rps.append([first[1], *rp])
        rates.append([first[2], *rate])
        blockages.append(blockage)
    return Slots(tuple(row.layer for row in rows), firsts, ages, volumes, rps, rates, blockages)
