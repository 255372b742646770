"""The posterior of the rates at which a plant's slots decay, each as a multiple of its prior rate.

A slot's rate differs from its prior by an error that the plant's slots share and by one of its own.
Samples scatter normally about their slot's line. Given the three standard deviations, the posterior
has a closed form. They are integrated over a grid, which makes it a mixture of normals.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np

from denox.calibration.fitting.distributions import NormalMixture
from denox.calibration.fitting.regression import LineFit
from denox.model.arrays import Floats

# The scale of a half-t prior on the scatter of a sample's logarithm. It is assumed, not measured.
TYPICAL_SCATTER = 0.08

# Both errors are Student's t with four degrees of freedom, so that samples can overrule a prior
# that is far off. Such an error is normal, with a deviation that is a random multiple of its scale.
_MULTIPLES = np.geomspace(0.6, 60, 8)
_LOG_PRIOR_OF_MULTIPLES = -4 * np.log(_MULTIPLES) - 2 / _MULTIPLES**2
_SCALE = 0.57  # in spreads: the sum of the two errors then lies within one spread 68 % of the time
_DOUBT = 3  # the factor on the own error of a slot whose newest sample is low; it is assumed

_SCATTER_GRID_SIZE = 32
_MIN_SCATTER = 1e-7
_MIN_DENSITY = 1e-4


class PooledRates:
    """`spreads` has the prior's spread for each line. `others` show only how samples scatter.

    The slots that are `in_doubt` have a wider error of their own.
    Arrays are [grid points] or [lines, grid points].
    """

    def __init__(
        self,
        lines: Sequence[LineFit],
        spreads: Sequence[float],
        in_doubt: Collection[int] = (),
        others: Sequence[LineFit] = (),
    ) -> None:
        self._lines = lines
        scales = _SCALE * np.array(spreads)[:, None]
        errors = np.array([[-line.slope - 1] for line in lines]) / scales
        weights = np.array([[line.weight] for line in lines]) * scales**2
        scatters, log_density = _scatter_posterior([*lines, *others])
        if not in_doubt and not any(line.dof for line in (*lines, *others)):
            # Else a sample that happens to agree with its prior would pass for an exact one.
            log_density = np.where(scatters < TYPICAL_SCATTER / 2, -np.inf, log_density)
        grid = np.meshgrid(scatters, _MULTIPLES**2, _MULTIPLES**2, indexing="ij")
        scatter, shared, own = (axis.ravel() for axis in grid)
        own = own * [[_DOUBT**2 if at in in_doubt else 1] for at in range(len(lines))]
        borrowed = scatter**2 / (scatter**2 + own * weights)
        precisions = weights * borrowed / scatter**2  # of each slot's error about the shared one
        precision = 1 / shared + precisions.sum(axis=0)
        mean = (precisions * errors).sum(axis=0) / precision
        log_prior = np.add.outer(_LOG_PRIOR_OF_MULTIPLES, _LOG_PRIOR_OF_MULTIPLES)
        log_density = (
            np.add.outer(log_density, log_prior).ravel()
            + (np.log(precisions[weights[:, 0] > 0]).sum(axis=0) - np.log(shared * precision)) / 2
            - ((precisions * (errors - mean) ** 2).sum(axis=0) + mean**2 / shared) / 2
        )
        density = np.exp(log_density - log_density.max())
        likely = density > _MIN_DENSITY
        self._weights, self._scatter = density[likely] / density[likely].sum(), scatter[likely]
        self._means = (1 + scales * (errors + borrowed * (mean - errors)))[:, likely]
        self._variances = (scales**2 * (borrowed * own + borrowed**2 / precision))[:, likely]
        # The shared error rests partly on the slot itself, and that part is not borrowed.
        self._borrowed = (borrowed * (1 - precisions / precision))[:, likely]

    def rate(self, at: int) -> NormalMixture:
        return NormalMixture(self._weights, self._means[at], np.sqrt(self._variances[at]))

    def intercept(self, at: int) -> NormalMixture:
        """The posterior of the intercept, for a line that fits it."""
        line = self._lines[at]
        return self._height(at, -line.pivot[0], line.pivot[1], line.pivot_variance)

    def forecast(self, at: int, point: int) -> NormalMixture:
        """What to expect of a point that its line does not keep."""
        line = self._lines[at]
        offset = bool(line.offset[point])
        variance = 1 + offset * line.pivot_variance
        return self._height(at, float(line.dx[point]), offset * line.pivot[1], variance)

    def borrowed(self, at: int) -> float:
        """The share of a slot's estimate that does not come from its own samples."""
        return float(self._borrowed[at] @ self._weights)

    def _height(self, at: int, dx: float, pivot_y: float, variance: float) -> NormalMixture:
        variances = dx**2 * self._variances[at] + variance * self._scatter**2
        return NormalMixture(self._weights, pivot_y - dx * self._means[at], np.sqrt(variances))


def clear_rate(lines: Sequence[LineFit], confidence: float) -> float:
    """The rate of all slots together, by the samples alone. It is 0 unless it is clearly above."""
    if not (weight := sum(line.weight for line in lines)):
        return 0.0
    rate = -sum(line.slope * line.weight for line in lines) / weight
    scatters, log_density = _scatter_posterior(lines)
    density = np.exp(log_density - log_density.max())
    rates = np.full(len(scatters), rate)
    posterior = NormalMixture(density / density.sum(), rates, scatters / math.sqrt(weight))
    return rate if posterior.probability_above_zero >= confidence else 0.0


def _scatter_posterior(lines: Sequence[LineFit]) -> tuple[Floats, Floats]:
    """A logarithmic grid of scatters, and their log density by the residuals, up to a constant."""
    squares, dof = sum(line.squares for line in lines), sum(line.dof for line in lines)
    scatter = _scatter_grid(squares, dof)
    prior = np.log(scatter) - 2.5 * np.log1p((scatter / TYPICAL_SCATTER) ** 2 / 4)
    return scatter, prior - dof * np.log(scatter) - squares / scatter**2 / 2


def _scatter_grid(squares: float, dof: int) -> Floats:
    """The plausible scatters: a narrow range with many samples, and a long upper tail with few."""
    if not dof:
        return np.geomspace(TYPICAL_SCATTER / 100, 1, _SCATTER_GRID_SIZE)
    seen, reach = max(_MIN_SCATTER, math.sqrt(squares / dof)), 5 / math.sqrt(2 * dof)
    most = seen * math.exp(reach + 10 / max(0.5, dof - 1))
    least = max(_MIN_SCATTER, seen * math.exp(-min(reach, 2)))
    return np.geomspace(least, min(most, max(1, 2 * seen)), _SCATTER_GRID_SIZE)
