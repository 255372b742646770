"""How layers lose reactor potential (equations 3.1 and 3.2)."""

import numpy as np

from denox.model.arrays import Floats


def decay_rate(decay_hours: Floats, blockage_pct_per_1000h: Floats) -> Floats:
    """The share of its RP that a layer loses in an operating hour."""
    return 1 / decay_hours - np.log1p(-blockage_pct_per_1000h / 100) / 1000


def aged(rp: Floats, rate: Floats, hours: Floats | float) -> Floats:
    return rp * np.exp(-rate * hours)


def rp_hours(rp: Floats, rate: Floats, hours: Floats | float) -> Floats:
    """The integral of each layer's RP over the next `hours`."""
    return rp * -np.expm1(-rate * hours) / rate


def hours_until(level: float, rp: Floats, rate: Floats) -> Floats:
    """When the layers, [slots, n], have decayed to a total of `level` above 0; 0 if they have."""
    hours = np.zeros(rp.shape[1])
    above = np.flatnonzero(rp.sum(axis=0) > level)
    rp, rate = rp[:, above], rate[:, above]
    moment, layers = hours[above], rp
    # ln(RP) is convex and falling, so Newton from the left never passes the crossing.
    for _ in range(100):
        total = layers.sum(axis=0)
        excess = np.log(total / level)
        moment += excess * total / (layers * rate).sum(axis=0)
        if excess.max(initial=0.0) < 1e-6:  # the step just taken squares this error
            break
        layers = aged(rp, rate, moment)
    hours[above] = moment
    return hours
