"""Straight lines through measurements that share one scatter, and the points that lie off them."""

import math
from collections.abc import Sequence

import numpy as np

from denox.calibration.fitting.distributions import student_beyond
from denox.model.arrays import Flags, Floats

_LEAST_FOR_INTERCEPT = 3
_MOST_INTERCEPT_VARIANCE = 9.0  # in variances of one point
_FALSE_ALARMS = 0.01  # the chance that sound measurements lose one as an outlier
_LEAST_MISS = 0.05  # however closely the rest agree, a point this near them is no outlier
_LEAST_FREEDOM = 3
_MOST_OUTLIERS = 50


class LineFit:
    """Least squares through the points that are kept.

    It starts from `anchor` at x = 0, unless the points can say where it starts: then it `is_free`.
    """

    def __init__(self, x: Floats, y: Floats, anchor: float, kept: Flags | None = None) -> None:
        self.x, self.y, self.anchor = x, y, anchor
        self.kept = np.ones(len(x), bool) if kept is None else kept
        x, y = x[self.kept], y[self.kept]
        self.count, self.is_free = len(x), _shows_intercept(x)
        self.pivot = (float(x.mean()), float(y.mean())) if self.is_free else (0.0, anchor)
        self._run, self._rise = x - self.pivot[0], y - self.pivot[1]
        self.weight = float(self._run @ self._run)  # the slope's variance is the scatter's over it
        self.slope = float(self._run @ self._rise) / self.weight if self.weight else 0.0
        self._residuals = self._rise - self.slope * self._run
        self.squares = float(self._residuals @ self._residuals)
        self.freedom = self.count - self.is_free - bool(self.weight)

    def without(self, point: int) -> "Line":
        kept = self.kept.copy()
        kept[point] = False
        return LineFit(self.x, self.y, self.anchor, kept)

    def worst(self, usual_slope: float) -> tuple[float, float, int]:
        """Of the worst point: the fall in squares without it, how far it misses, and its index."""
        if not self.freedom:
            return 0.0, 0.0, 0
        slack = 1 - self.is_free / self.count - self._run**2 / (self.weight or math.inf)
        misses = self._residuals / np.where(slack > 1e-9, slack, math.inf)
        falls = misses * self._residuals
        # With one point to spare, any could be the wrong one. The other lines' slopes decide.
        slopes = self.slope - misses * self._run / (self.weight or math.inf)
        tied = falls >= falls.max() * (1 - 1e-6)
        at = int(np.where(tied, abs(slopes - usual_slope), math.inf).argmin())
        return float(falls[at]), abs(float(misses[at])), int(np.flatnonzero(self.kept)[at])


def without_outliers(lines: Sequence[LineFit]) -> list[LineFit]:
    """Takes out the worst point again and again, then puts back those after the last outlier.

    Stopping at the first point that is no outlier would let two outliers hide each other.
    """
    lines, count = list(lines), sum(line.count for line in lines)
    accepted = list(lines)
    for step in range(min(_MOST_OUTLIERS, max(1, count // 5))):
        freedom = sum(line.freedom for line in lines)
        if freedom < _LEAST_FREEDOM:
            break
        (fall, miss, point), at = max(
            (line.worst(_usual_slope(lines, line)), at) for at, line in enumerate(lines)
        )
        if miss <= _LEAST_MISS:
            break
        variance = max(1e-18, sum(line.squares for line in lines) - fall) / (freedom - 1)
        chance = student_beyond(math.sqrt(fall / variance), freedom - 1) * count
        was_free, lines[at] = lines[at].is_free, lines[at].without(point)
        if chance < _FALSE_ALARMS / (step + 1):
            accepted = list(lines)
        elif was_free != lines[at].is_free:  # a wrong anchor would make sound points stand out
            break
    return accepted


def _usual_slope(lines: Sequence[LineFit], but: LineFit) -> float:
    slopes = sorted(line.slope for line in lines if line.weight and line is not but)
    return slopes[len(slopes) // 2] if slopes else 0.0


def _shows_intercept(x: Floats) -> bool:
    if len(x) < _LEAST_FOR_INTERCEPT:
        return False
    squares = float(((x - x.mean()) ** 2).sum())
    return squares > 0 and 1 / len(x) + float(x.mean()) ** 2 / squares <= _MOST_INTERCEPT_VARIANCE
