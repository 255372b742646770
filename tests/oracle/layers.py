"""One kind of catalyst in one slot of one plant."""

import math
from typing import NamedTuple


class Layer(NamedTuple):
    rp: float  # when fresh
    rate: float  # of decay, for an hour of age
    blockage: float  # the part of that rate which is blockage
    volume_m3: float
    usd: float  # to buy and install


def layer_of(plant, slot, catalyst):
    quotes = [quote for quote in plant.quotes if quote.catalyst == catalyst.catalyst]
    volume = _first("volume_m3", *quotes, catalyst, slot)
    k0 = _first("k0_m_per_h", catalyst, slot) * (catalyst.activity_pct or 100) / 100
    area = volume * _first("area_m2_per_m3", catalyst, slot)
    blockage = -math.log(1 - slot.blockage_pct_per_1000h / 100) / 1000
    price, labor = (_first(name, *quotes, catalyst) for name in ("price_usd_per_m3", "labor_usd"))
    return Layer(
        rp=(plant.rp_factor or 1) * k0 * area / plant.flue_gas_nm3_per_h,
        rate=100 / (slot.decay_hours * catalyst.life_pct) + blockage,
        blockage=blockage,
        volume_m3=volume,
        usd=price * volume + labor,
    )


def _first(field, *messages):
    return next((getattr(each, field) for each in messages if each.HasField(field)), 0)
