"""Concave envelopes: the curves are S-shaped, so their own tangents would cut through them."""

import math
from collections.abc import Callable

import numpy as np

from denox.model import limits
from denox.model.arrays import Floats
from denox.model.chemistry.curves import Curve
from denox.optimizer.methods.flow.formulation import ROUNDING, Network
from denox.optimizer.methods.flow.formulation.limit_rows import needed_removal

_STEPS = 2048


class Envelope:
    """A concave bound from above on a function of RP, valid from `low` on.

    The function must never fall, and must reach its maximum by `high`. The envelope is the hull of
    a step function above it, so it also holds between the grid's points.
    """

    def __init__(self, function: Callable[[Floats], Floats], low: float, high: float) -> None:
        grid = np.linspace(low, max(high, low + 1e-3), _STEPS + 1)
        hull: list[tuple[float, float]] = []
        for x, y in zip(grid[:-1].tolist(), (function(grid[1:]) + ROUNDING).tolist(), strict=True):
            while len(hull) > 1:
                (x0, y0), (x1, y1) = hull[-2:]
                if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                    break
                hull.pop()
            hull.append((x, y))
        self._rp, self._heights = np.array(hull).T
        self._slopes = np.append(np.maximum(0.0, np.diff(self._heights) / np.diff(self._rp)), 0.0)

    @classmethod
    def of_removal(cls, curve: Curve, low: float) -> "Envelope":
        return cls(curve.removal, low, curve.sag_rp)

    def slopes_at(self, rp: Floats) -> Floats:
        return self._slopes[np.maximum(0, np.searchsorted(self._rp, rp, "right") - 1)]

    def intercepts(self, slopes: Floats) -> Floats:
        """The intercepts of the lowest lines with these slopes that stay above the envelope."""
        touching = np.searchsorted(-self._slopes, -slopes)
        return np.asarray(self._heights[touching] - slopes * self._rp[touching])

    def needed_rp(self, height: float) -> float:
        return float(np.interp(height, self._heights, self._rp))


def floor_rp(curve: Curve, removal: float) -> float:
    """A little less than the RP needed for this removal, or for the target if that is lower."""
    return max(0.0, curve.needed_rp(min(limits.least(removal), curve.target)) - ROUNDING)


def least_avg_rp(network: Network) -> float:
    """The right-hand side of (4.12). By Jensen's inequality, less RP cannot meet the average.

    Where the loads change with time, it takes at each RP the least sag of any of them.
    """
    in_horizon, highest_rp = ~network.in_tail, network.plant.slots.highest_rp
    segments = {span.segment for span in network.spans if not span.segment.in_tail}
    if not all(segment.is_limited for segment in segments):
        return 0.0
    modes = {network.high_mode(segment) for segment in segments}
    low = min(network.high_mode(each).rp_for_floor(each, limits.least(1.0)) for each in segments)
    low, high = (highest_rp if rp == math.inf else rp for rp in (low, max(m.sag_rp for m in modes)))
    targets = [network.high_mode(span.segment).target for span in network.spans]
    on_target = (network.treated_hours * targets)[in_horizon].sum() / network.hours

    def removed(rp: Floats) -> Floats:
        sags = [mode.target * mode.loads.treated - mode.removed(rp) for mode in modes]
        return np.asarray(on_target - np.min(sags, axis=0))

    envelope = Envelope(removed, max(0.0, low - ROUNDING), high)
    return envelope.needed_rp(needed_removal(network, in_horizon) / network.hours)
