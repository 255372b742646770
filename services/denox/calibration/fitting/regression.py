"""Least-squares lines that share one error variance, and the search for their outliers."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtr

from denox.model.arrays import Flags, Floats

MIN_MISS = 0.05  # however closely the others agree, a point this near is neither outlier nor low

_MIN_POINTS_FOR_INTERCEPT = 3
_MAX_INTERCEPT_VARIANCE = 9.0  # as a multiple of one point's variance
_SIGNIFICANCE = 0.01  # the probability that sound measurements lose one as an outlier
_MIN_DEGREES_OF_FREEDOM = 3
_MAX_OUTLIERS = 50


class LineFit:
    """A least-squares line through the points that are `kept`.

    It passes through the origin. The points that are `offset` may share an intercept instead, which
    is fitted if they determine it well enough.
    """

    def __init__(self, x: Floats, y: Floats, offset: Flags, kept: Flags) -> None:
        self.x, self.y, self.offset, self.kept = x, y, offset, kept
        self.count, sharing = int(kept.sum()), offset & kept
        self.fits_intercept = _determines_intercept(x[sharing])
        # The line of the offset points passes through the pivot, whatever its slope.
        self.pivot, self.pivot_variance = (0.0, 0.0), 0.0  # as a multiple of one point's variance
        if self.fits_intercept:
            self.pivot = float(x[sharing].mean()), float(y[sharing].mean())
            self.pivot_variance = 1 / int(sharing.sum())
        self.dx, self.dy = x - offset * self.pivot[0], y - offset * self.pivot[1]
        dx, dy = self.dx[kept], self.dy[kept]
        self.weight = float(dx @ dx)  # the slope's variance is the error's over this
        self.slope = float(dx @ dy) / self.weight if self.weight else 0.0
        self.residuals = self.dy - self.slope * self.dx  # also of the points that are not kept
        self.squares = float((self.residuals[kept] ** 2).sum())
        self.dof = self.count - self.fits_intercept - bool(self.weight)  # degrees of freedom

    def keeping(self, kept: Flags) -> "LineFit":
        return LineFit(self.x, self.y, self.offset, kept)

    def without(self, point: int) -> "LineFit":
        return self.keeping(self.kept & (np.arange(len(self.x)) != point))

    def worst_point(self, typical_slope: float) -> tuple[float, float, int]:
        """Find the point whose removal lowers the residual sum of squares most.

        Returns that reduction, the point's distance from the line fitted without it, and its index.
        """
        if not self.dof:
            return 0.0, 0.0, 0
        dx, residuals, offset = (
            self.dx[self.kept],
            self.residuals[self.kept],
            self.offset[self.kept],
        )
        leverage = offset * self.pivot_variance + dx**2 / (self.weight or math.inf)
        deleted_residuals = residuals / np.where(1 - leverage > 1e-9, 1 - leverage, math.inf)
        reductions = deleted_residuals * residuals
        # With one degree of freedom all points tie. Then the other lines' slopes decide.
        slopes = self.slope - deleted_residuals * dx / (self.weight or math.inf)
        tied = reductions >= reductions.max() * (1 - 1e-6)
        at = int(np.where(tied, abs(slopes - typical_slope), math.inf).argmin())
        index = int(np.flatnonzero(self.kept)[at])
        return float(reductions[at]), abs(float(deleted_residuals[at])), index


def without_outliers(lines: Sequence[LineFit]) -> list[LineFit]:
    """Remove the worst point repeatedly, then restore those removed after the last outlier.

    Each point gets a t-test with Bonferroni's correction. Stopping at the first point that passes
    would let two outliers mask each other.
    """
    lines, count = list(lines), sum(line.count for line in lines)
    accepted = list(lines)
    for step in range(min(_MAX_OUTLIERS, max(1, count // 5))):
        dof = sum(line.dof for line in lines)
        if dof < _MIN_DEGREES_OF_FREEDOM:
            break
        (reduction, residual, point), at = max(
            (line.worst_point(_median_slope(lines, line)), at) for at, line in enumerate(lines)
        )
        if residual <= MIN_MISS:
            break
        variance = max(1e-18, sum(line.squares for line in lines) - reduction) / (dof - 1)
        p_value = 2 * stdtr(dof - 1, -math.sqrt(reduction / variance)) * count
        before, lines[at] = lines[at], lines[at].without(point)
        if p_value < _SIGNIFICANCE / (step + 1):
            accepted = list(lines)
        elif before.fits_intercept != lines[at].fits_intercept:
            break  # if the origin is wrong, sound points would look like outliers from here on
    return accepted


def _median_slope(lines: Sequence[LineFit], excluded: LineFit) -> float:
    slopes = sorted(line.slope for line in lines if line.weight and line is not excluded)
    return slopes[len(slopes) // 2] if slopes else 0.0


def _determines_intercept(x: Floats) -> bool:
    if len(x) < _MIN_POINTS_FOR_INTERCEPT:
        return False
    squares = float(((x - x.mean()) ** 2).sum())
    return squares > 0 and 1 / len(x) + float(x.mean()) ** 2 / squares <= _MAX_INTERCEPT_VARIANCE
