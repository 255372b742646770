"""Find a plant's outliers, and the layers whose newest sample is low, which is never an outlier."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.calibration.fitting.bad_news import are_low_outliers, hold_for, is_low
from denox.calibration.fitting.pooling import PooledRates
from denox.calibration.fitting.regression import MIN_MISS, LineFit, without_outliers
from denox.calibration.fitting.slot_samples import SlotSamples


class Screened(NamedTuple):
    """Slots are given by their place in the plant."""

    lines: list[LineFit]  # without outliers, and without the samples since a step
    forecast: PooledRates  # from the prior figures and all but each layer's recent samples
    low: set[int]
    steps: set[int]  # those of `low` that have also fallen away from their own earlier samples


def screen(slots: Sequence[SlotSamples]) -> Screened:
    # All newest samples are held back at once, so that poisoned layers cannot mask each other.
    earlier = without_outliers([s.line.keeping(s.line.kept & ~s.recent) for s in slots])
    forecast = PooledRates(earlier, [slot.spread for slot in slots])
    low = {at for at, slot in enumerate(slots) if _misses_forecast(slot, forecast, at)}
    while True:
        steps = {at for at in low if _is_step(earlier[at], slots[at])}
        lines = without_outliers(
            [
                slot.line.keeping(slot.line.kept & ~slot.recent) if at in steps else slot.line
                for at, slot in enumerate(slots)
            ]
        )
        dropped = {at for at, slot in enumerate(slots) if are_low_outliers(lines[at], slot.newest)}
        if dropped <= low:
            break
        low |= dropped
    for at, slot in enumerate(slots):
        if at in dropped - steps:
            lines[at] = lines[at].keeping(lines[at].kept | slot.newest)
        if are_low_outliers(lines[at], slot.last_pulled):  # it may be why the layer was pulled
            lines[at] = lines[at].keeping(lines[at].kept | slot.last_pulled)
    return Screened(lines, forecast, low, steps)


def _misses_forecast(slot: SlotSamples, forecast: PooledRates, at: int) -> bool:
    flags = []
    for point in np.flatnonzero(slot.newest).tolist():
        expected, y = forecast.forecast(at, point), slot.line.y[point : point + 1]
        flags.append(is_low(float(y[0]) - expected.mean, float(expected.cdf(y)[0])))
    return hold_for(np.array(flags, bool))


def _is_step(earlier: LineFit, slot: SlotSamples) -> bool:
    below = earlier.residuals[slot.newest] < -MIN_MISS
    return bool(earlier.weight and slot.line.x[slot.newest].any()) and hold_for(below)
