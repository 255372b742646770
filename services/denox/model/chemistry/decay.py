"""How layers lose reactor potential (the dissertation's equations 3.1 and 3.2)."""

import math

import numpy as np

from denox.model.arrays import Floats


def blockage_rate(pct_per_1000h: float) -> float:
    """The exponential rate, per operating hour, at which blockage takes a layer's RP."""
    return -math.log1p(-pct_per_1000h / 100) / 1000


def aged(rp: Floats, rate: Floats, hours: Floats | float) -> Floats:
    return rp * np.exp(-rate * hours)


def rp_hours(rp: Floats, rate: Floats, hours: Floats | float) -> Floats:
    """The integral of each layer's RP over the next `hours`."""
    return rp * -np.expm1(-rate * hours) / rate
