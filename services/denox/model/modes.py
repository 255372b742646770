"""A reactor at one setpoint, across its load bands. RP here is always that at full load."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats
from denox.model.chemistry.curves import Curve
from denox.model.loads import Loads
from denox.model.periods import Segment


class OperatingPoint(NamedTuple):
    """A load band that has ammonia."""

    curve: Curve
    rp_factor: float  # the curve is evaluated at the reactor's RP times this
    weight: float  # its part of the inlet tons in an average hour, against full load
    inlet_nox: float  # its concentration, against full load

    def removal(self, rp: Floats | float) -> Floats:
        return self.curve.removal(rp * self.rp_factor)

    def slip(self, rp: Floats | float) -> Floats:
        """Slip as a share of the inlet concentration at full load."""
        return self.curve.slip(rp * self.rp_factor) * self.inlet_nox

    def needed_rp(self, removal: float) -> float:
        return self.curve.needed_rp(removal) / self.rp_factor


@dataclass(frozen=True, eq=False)
class Mode:
    """How a plant operates at one setpoint and one set of loads."""

    target: float
    slip_limit_ppm: float
    loads: Loads
    points: tuple[OperatingPoint, ...]  # none if no band has ammonia

    @cached_property
    def kinks(self) -> list[float]:
        """The RPs between which removal and slip are smooth in every band."""
        return [rp / point.rp_factor for point in self.points for rp in point.curve.kinks]

    @cached_property
    def sag_rp(self) -> float:
        """Below this RP, some band falls short of the target."""
        return max((point.curve.sag_rp / point.rp_factor for point in self.points), default=0.0)

    @cached_property
    def slip_limit_rp(self) -> float:
        """Below this RP, slip is at its limit in some band."""
        return max((p.curve.slip_limit_rp / p.rp_factor for p in self.points), default=0.0)

    def removed(self, rp: Floats | float) -> Floats:
        """The tons removed in an average hour, as a share of the inlet tons at full load."""
        return sum((p.weight * p.removal(rp) for p in self.points), np.zeros_like(rp, float))

    def outlet(self, rp: Floats | float) -> Floats:
        """The NOx emitted over the heat input, as a share of the inlet's rate at full load."""
        return (self.loads.inlet - self.removed(rp)) / self.loads.heat

    def rp_for_floor(self, segment: Segment, share: float = 1.0) -> float:
        """The least RP at which every band holds this share of its floor."""
        needs = (p.needed_rp(share * segment.floor_at(p.inlet_nox)) for p in self.points)
        return max(needs, default=0.0)

    def rp_for_outlet(self, outlet: float, highest_rp: float) -> float:
        """The least RP that keeps `outlet` to this, or infinity if `highest_rp` does not."""
        if self.outlet(0.0) <= outlet:
            return 0.0
        if self.outlet(highest_rp) > outlet:
            return math.inf
        low, high = 0.0, highest_rp
        for _ in range(7):  # each round narrows the range 256 times
            grid = np.linspace(low, high, 257)
            first = max(1, min(256, int((self.outlet(grid) > outlet).sum())))
            low, high = grid[first - 1 : first + 1].tolist()
        return high
