"""Partial pooling of the rates at which a plant's slots decay.

The rates are normal about the plant's mean, and samples scatter normally about their slot's line.
Given the size of both, everything has a closed form. Neither size is known, so both are integrated
over a grid, which makes each posterior a mixture of normals.
"""

import math
from collections.abc import Sequence

import numpy as np

from denox.calibration.fitting.distributions import NormalMixture
from denox.calibration.fitting.regression import LineFit
from denox.model.arrays import Floats

# Assumed: the scales of the priors, which are half-t with four degrees of freedom.
USUAL_SCATTER = 0.08  # of a sample's logarithm
_USUAL_DIFFERENCE = 0.25  # between slots, as a share of their mean rate

_DIFFERENCES = np.geomspace(1e-3, 4, 24)
_SCATTERS = 32
_LEAST_SCATTER = 1e-7
_LEAST_WEIGHT = 1e-4


class PooledRates:
    """Arrays are [grid points] or [lines, grid points]. Some line must have weight."""

    def __init__(self, lines: Sequence[LineFit]) -> None:
        self._lines = lines
        rates = np.array([[-line.slope] for line in lines])
        weights = np.array([[line.weight] for line in lines])
        self._common_rate = float((rates * weights).sum() / weights.sum())
        scale = float((abs(rates) * weights).sum() / weights.sum()) or 1e-12
        squares, freedom = sum(ln.squares for ln in lines), sum(ln.freedom for ln in lines)
        grid = np.meshgrid(_scatters(squares, freedom), _DIFFERENCES)
        scatter, difference = (axis.ravel() for axis in grid)
        between = (difference * scale) ** 2
        precisions = weights / (scatter**2 + between * weights)  # of each rate about the mean
        precision = precisions.sum(axis=0)
        mean = (precisions * rates).sum(axis=0) / precision
        log_density = (
            _log_prior(scatter / USUAL_SCATTER)
            + _log_prior(difference / _USUAL_DIFFERENCE)
            - freedom * np.log(scatter)
            - squares / scatter**2 / 2
            + (np.log(precisions[weights[:, 0] > 0]).sum(axis=0) - np.log(precision)) / 2
            - (precisions * (rates - mean) ** 2).sum(axis=0) / 2
        )
        density = np.exp(log_density - log_density.max())
        likely = density > _LEAST_WEIGHT
        borrowed = scatter**2 / (scatter**2 + between * weights)
        self._weights, self._scatter = density[likely] / density[likely].sum(), scatter[likely]
        self._means = (rates + borrowed * (mean - rates))[:, likely]
        self._variances = (borrowed * between + borrowed**2 / precision)[:, likely]
        # The mean rests partly on the slot itself, and that part is not borrowed.
        self._borrowed = (borrowed * (1 - precisions / precision))[:, likely]

    @property
    def chance_of_decay(self) -> float:
        """That the samples, taken together, fall with age."""
        deviations = self._scatter / math.sqrt(sum(line.weight for line in self._lines))
        means = np.full(len(deviations), self._common_rate)
        return NormalMixture(self._weights, means, deviations).share_above_zero

    def rate(self, at: int) -> NormalMixture:
        return NormalMixture(self._weights, self._means[at], np.sqrt(self._variances[at]))

    def intercept(self, at: int) -> NormalMixture:
        """Of a line that is free."""
        line = self._lines[at]
        x, y = line.pivot
        variances = x**2 * self._variances[at] + self._scatter**2 / line.count
        return NormalMixture(self._weights, y + x * self._means[at], np.sqrt(variances))

    def borrowed(self, at: int) -> float:
        return float(self._borrowed[at] @ self._weights)


def _scatters(squares: float, freedom: int) -> Floats:
    """Where the scatter can lie: many samples pin it down, and few leave a long upper tail."""
    if not freedom:
        return np.geomspace(USUAL_SCATTER / 100, 1, _SCATTERS)
    seen, reach = max(_LEAST_SCATTER, math.sqrt(squares / freedom)), 5 / math.sqrt(2 * freedom)
    most = seen * math.exp(reach + 10 / max(0.5, freedom - 1))
    least = max(_LEAST_SCATTER, seen * math.exp(-min(reach, 2)))
    return np.geomspace(least, min(most, max(1, 2 * seen)), _SCATTERS)


def _log_prior(in_scales: Floats) -> Floats:
    """On a grid that is even in the logarithm."""
    return np.asarray(np.log(in_scales) - 2.5 * np.log1p(in_scales**2 / 4))
