"""Probabilities and percentiles estimated from samples, each with its 95 % confidence interval."""

import math
from bisect import bisect_left

from scipy.special import betainc, ndtri

from denox.model.arrays import Floats
from denox.v1.risk_pb2 import Chance, Percentile

_TAIL = 0.025
_Z = float(ndtri(1 - _TAIL))


def chance(count: int, samples: int) -> Chance:
    """Wilson's score interval, which still has a width when the count is 0 or all the samples.

    scipy has it only in scipy.stats, which takes far longer to import than these lines to run.
    """
    centre, weight = count + _Z**2 / 2, samples + _Z**2
    half_width = _Z * math.sqrt(count * (samples - count) / samples + _Z**2 / 4)
    return Chance(
        pct=100 * count / samples,
        low_pct=100 * (centre - half_width) / weight if count else 0.0,
        high_pct=100 * (centre + half_width) / weight if count < samples else 100.0,
    )


def percentile(sorted_usd: Floats, pct: int) -> Percentile:
    """The interval is between two order statistics, and holds for any distribution of costs.

    That is because the number of samples below the true percentile is binomial. An end is left out
    if there are too few samples for it.
    """
    samples = len(sorted_usd)

    def binomial_cdf(count: int) -> float:
        return float(betainc(samples - count, count + 1, 1 - pct / 100))

    low, high = (bisect_left(range(samples), p, key=binomial_cdf) for p in (_TAIL, 1 - _TAIL))
    return Percentile(
        usd=sorted_usd[math.ceil(samples * pct / 100) - 1],
        low_usd=sorted_usd[low - 1] if low > 0 else None,
        high_usd=sorted_usd[high] if high < samples else None,
    )
