"""Partial pooling of the rates at which a plant's slots decay.

The rates are normal about the plant's mean, and samples scatter normally about their slot's line.
Given both standard deviations, the posterior has a closed form. Neither is known, so both are
integrated over a grid, which makes each posterior a mixture of normals.
"""

import math
from collections.abc import Sequence

import numpy as np

from denox.calibration.fitting.distributions import NormalMixture
from denox.calibration.fitting.regression import LineFit
from denox.model.arrays import Floats

# The priors are half-t with four degrees of freedom. Their scales are assumed, not measured.
TYPICAL_SCATTER = 0.08  # of a sample's logarithm
_TYPICAL_DIFFERENCE = 0.25  # between slots, as a share of their mean rate

_DIFFERENCE_GRID = np.geomspace(1e-3, 4, 24)
_SCATTER_GRID_SIZE = 32
_MIN_SCATTER = 1e-7
_MIN_DENSITY = 1e-4


class PooledRates:
    """The posterior of each slot's decay rate. At least one line must have a weight above 0.

    Arrays are [grid points] or [lines, grid points].
    """

    def __init__(self, lines: Sequence[LineFit]) -> None:
        self._lines = lines
        rates = np.array([[-line.slope] for line in lines])
        weights = np.array([[line.weight] for line in lines])
        self._common_rate = float((rates * weights).sum() / weights.sum())
        scale = float((abs(rates) * weights).sum() / weights.sum()) or 1e-12
        squares, dof = sum(ln.squares for ln in lines), sum(ln.dof for ln in lines)
        grid = np.meshgrid(_scatter_grid(squares, dof), _DIFFERENCE_GRID)
        scatter, difference = (axis.ravel() for axis in grid)
        between = (difference * scale) ** 2
        precisions = weights / (scatter**2 + between * weights)  # of each rate about the mean
        precision = precisions.sum(axis=0)
        mean = (precisions * rates).sum(axis=0) / precision
        log_density = (
            _log_prior(scatter / TYPICAL_SCATTER)
            + _log_prior(difference / _TYPICAL_DIFFERENCE)
            - dof * np.log(scatter)
            - squares / scatter**2 / 2
            + (np.log(precisions[weights[:, 0] > 0]).sum(axis=0) - np.log(precision)) / 2
            - (precisions * (rates - mean) ** 2).sum(axis=0) / 2
        )
        density = np.exp(log_density - log_density.max())
        likely = density > _MIN_DENSITY
        borrowed = scatter**2 / (scatter**2 + between * weights)
        self._weights, self._scatter = density[likely] / density[likely].sum(), scatter[likely]
        self._means = (rates + borrowed * (mean - rates))[:, likely]
        self._variances = (borrowed * between + borrowed**2 / precision)[:, likely]
        # The mean rests partly on the slot itself, and that part is not borrowed.
        self._borrowed = (borrowed * (1 - precisions / precision))[:, likely]

    @property
    def probability_of_decay(self) -> float:
        """The probability that activity, over all slots together, falls with age."""
        deviations = self._scatter / math.sqrt(sum(line.weight for line in self._lines))
        means = np.full(len(deviations), self._common_rate)
        return NormalMixture(self._weights, means, deviations).probability_above_zero

    def rate(self, at: int) -> NormalMixture:
        return NormalMixture(self._weights, self._means[at], np.sqrt(self._variances[at]))

    def intercept(self, at: int) -> NormalMixture:
        """The posterior of ln K0, for a line that fits its intercept."""
        line = self._lines[at]
        x, y = line.pivot
        variances = x**2 * self._variances[at] + self._scatter**2 / line.count
        return NormalMixture(self._weights, y + x * self._means[at], np.sqrt(variances))

    def borrowed(self, at: int) -> float:
        """The share of a slot's estimate that comes from the other slots' samples."""
        return float(self._borrowed[at] @ self._weights)


def _scatter_grid(squares: float, dof: int) -> Floats:
    """The plausible scatters: a narrow range with many samples, and a long upper tail with few."""
    if not dof:
        return np.geomspace(TYPICAL_SCATTER / 100, 1, _SCATTER_GRID_SIZE)
    seen, reach = max(_MIN_SCATTER, math.sqrt(squares / dof)), 5 / math.sqrt(2 * dof)
    most = seen * math.exp(reach + 10 / max(0.5, dof - 1))
    least = max(_MIN_SCATTER, seen * math.exp(-min(reach, 2)))
    return np.geomspace(least, min(most, max(1, 2 * seen)), _SCATTER_GRID_SIZE)


def _log_prior(in_scales: Floats) -> Floats:
    """The half-t prior's log density, up to a constant, on a logarithmic grid."""
    return np.asarray(np.log(in_scales) - 2.5 * np.log1p(in_scales**2 / 4))
