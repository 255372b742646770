"""A vendor's table of removal by RP and slip, and the curve that it gives at a setpoint.

Between grid lines removal is bilinear, so it never falls as RP or slip rises. Below the table it
falls in a straight line to 0 at no RP, and at no slip. Above the table it rises no further.
"""

import math
from bisect import bisect_left
from collections.abc import Hashable, Iterable

import numpy as np

from denox.model.arrays import Floats
from denox.model.chemistry.curves import Curve


class Table:
    def __init__(self, name: str, points: Iterable[tuple[float, float, float]]) -> None:
        """`points` are a full grid of RP, slip in ppm, and removal as a share."""
        self.name, grid = name, np.array(sorted(points))
        rp, slip_ppm = np.unique(grid[:, 0]), np.unique(grid[:, 1])
        self.rp_range = float(rp[0]), float(rp[-1])
        self.slip_range_ppm = float(slip_ppm[0]), float(slip_ppm[-1])
        added = int(rp[0] > 0), int(slip_ppm[0] > 0)
        self._rp, self._slip_ppm = np.pad(rp, (added[0], 0)), np.pad(slip_ppm, (added[1], 0))
        removal = grid[:, 2].reshape(len(rp), len(slip_ppm))
        self._removal = np.pad(removal, [(added[0], 0), (added[1], 0)])

    @property
    def most_curve_bytes(self) -> int:
        """An estimate for one setpoint: its part of the grid, and the kernel's layout of it."""
        return 1500 + 8 * self._removal.size + 64 * (len(self._rp) + len(self._slip_ppm))

    def curve(self, target: float, limit_ppm: float, inlet_ppm: float) -> "TableCurve":
        grid_ppm, by_slip = self._slip_ppm, self._removal.T
        below = int(grid_ppm.searchsorted(limit_ppm))  # how many of the grid's slips
        at_limit = by_slip[min(below, len(grid_ppm) - 1)]
        if below < len(grid_ppm) and limit_ppm < grid_ppm[below]:
            slope = (at_limit - by_slip[below - 1]) / (grid_ppm[below] - grid_ppm[below - 1])
            at_limit = slope * (limit_ppm - grid_ppm[below - 1]) + by_slip[below - 1]
        columns = np.concatenate([by_slip[:below], [at_limit]])
        slips = np.append(grid_ppm[:below], limit_ppm) / inlet_ppm
        # Rounding must not let the last column fall below the one before it.
        return TableCurve(target, self._rp, slips, np.maximum.accumulate(columns, axis=0))


class TableCurve(Curve):
    """The part of a vendor's table up to one slip limit."""

    def __init__(self, target: float, rps: Floats, slips: Floats, columns: Floats) -> None:
        """`columns` is the removal, [slips, RPs]. Both axes rise from 0."""
        self.rps, self.slips, self.columns = rps, slips, columns
        # For each slip, the least RP at which it gives the target. They never rise.
        grid = rps.tolist()
        self.crossings = np.array([_first_reaching(target, grid, row) for row in columns.tolist()])
        super().__init__(target, float(slips[-1]))

    @property
    def kinks(self) -> list[float]:
        return sorted({*self.rps.tolist(), *self.crossings.tolist()} - {math.inf})

    @property
    def family(self) -> Hashable:
        return self

    def respond(
        self, rp: Floats, target: Floats | float, slip_limit: Floats | float
    ) -> tuple[Floats, Floats]:
        rps, last = self.rps, len(self.slips) - 1
        left = np.minimum(np.searchsorted(rps, rp, "right"), len(rps) - 1) - 1
        share = np.minimum((rp - rps[left]) / (rps[left + 1] - rps[left]), 1.0)
        # Slip lies between the last column that falls short of the target and the next.
        short = np.searchsorted(-self.crossings, -rp, "left")
        pair = np.stack([np.maximum(short - 1, 0), np.minimum(short, last)])
        at_left, at_right = self.columns[pair, left], self.columns[pair, left + 1]
        low, high = at_left + (at_right - at_left) * share
        between = np.clip((target - low) / np.maximum(high - low, 1e-300), 0.0, 1.0)
        least_slip, most_slip = self.slips[pair]
        removal = np.where(short > last, np.minimum(high, target), target)
        return removal, least_slip + (most_slip - least_slip) * between

    def _inverse(self, removal: float) -> float:
        return _first_reaching(removal, self.rps.tolist(), self.columns[-1].tolist())


def _first_reaching(target: float, rps: list[float], removal: list[float]) -> float:
    """The least RP at which a column of the table gives the target."""
    at = bisect_left(removal, target)
    if at in (0, len(rps)):
        return math.inf if at else 0.0
    overshoot = (removal[at] - target) / (removal[at] - removal[at - 1])
    return rps[at] - (rps[at] - rps[at - 1]) * overshoot
