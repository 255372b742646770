"""Chances and percentiles from samples, each with its 95 % interval."""

import math

import numpy as np

from denox.model.arrays import Floats
from denox.v1.risk_pb2 import Chance, Percentile

_TAIL = 0.025
_Z = 1.959963984540054  # the normal quantile that leaves that tail


def chance(count: int, samples: int) -> Chance:
    """Wilson's interval, which keeps its width where nothing or everything was counted."""
    centre, weight = count + _Z**2 / 2, samples + _Z**2
    reach = _Z * math.sqrt(count * (samples - count) / samples + _Z**2 / 4)
    return Chance(
        pct=100 * count / samples,
        low_pct=100 * (centre - reach) / weight if count else 0.0,
        high_pct=100 * (centre + reach) / weight if count < samples else 100.0,
    )


def percentile(rising_usd: Floats, pct: int) -> Percentile:
    """The count of samples below the true percentile is binomial, whatever their distribution."""
    samples = len(rising_usd)
    result = Percentile(usd=rising_usd[math.ceil(samples * pct / 100) - 1])
    low, high = np.searchsorted(_binomial_cdf(samples, pct / 100), [_TAIL, 1 - _TAIL]).tolist()
    if low > 0:
        result.low_usd = rising_usd[low - 1]
    if high < samples:
        result.high_usd = rising_usd[high]
    return result


def _binomial_cdf(trials: int, share: float) -> Floats:
    counts = np.arange(1, trials + 1)
    steps = np.log((trials + 1 - counts) / counts * (share / (1 - share)))
    return np.cumsum(np.exp(np.append(0.0, np.cumsum(steps)) + trials * math.log1p(-share)))
