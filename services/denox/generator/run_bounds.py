"""Bounds on a run's sag and slip, from nothing but the RP at its end.

Going back from the end, ln(RP) rises at a rate between the plant's slowest and fastest. Sag and
slip never rise with RP, so the two straight lines in ln(RP) enclose the true integrals.
"""

import math
from typing import NamedTuple

import numpy as np

from denox.generator.space import Space
from denox.model import limits
from denox.model.arrays import Floats
from denox.model.curves import Curve

_SLIP_RANGE = 1.5  # of RP above the first kink; beyond it slip is bounded by 0
_LOWEST_RP = 1e-3  # ln(RP) needs a bottom; below it sag is bounded by the whole target
_SHORT_HOURS = 10.0


class RunBounds(NamedTuple):
    """Integrals over operating hours, [bands]."""

    least_sag: Floats
    most_sag: Floats
    least_slip: Floats


class Bands:
    """Equal bands of end RP. Band 0 is too low to be allowed, and the last has no top."""

    def __init__(self, space: Space, curve: Curve, sag_allowance: float, count: int) -> None:
        self._slots, self._target, self.count = space.plant.slots, curve.target, count
        self.least_rp = _least_rp(space, curve, sag_allowance)
        bottom = min(self.least_rp, curve.kinks[0])
        top = curve.kinks[0] + _SLIP_RANGE
        self.width = (top - bottom) / (count - 2)
        edges = bottom + self.width * np.arange(count - 1)
        self._ln_edges = np.log(np.maximum(edges, _LOWEST_RP))
        self._too_low = np.concatenate([edges[:1], edges]) < _LOWEST_RP

        # Antiderivatives in ln(RP) of step functions that lie below, or above, the curves.
        self._ln_rp = np.linspace(self._ln_edges[0], math.log(top), 4 * count)
        rp, step = np.exp(self._ln_rp), self._ln_rp[1] - self._ln_rp[0]
        sag = curve.target - curve.removal(rp)
        steps = np.stack([sag[1:], sag[:-1], curve.slip(rp)[1:]]) * step
        # Summed from the top, so that they are exactly 0 where nothing sags.
        self._above = np.zeros((3, len(rp)))
        self._above[:, :-1] = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]
        self._at_edges = [np.interp(self._ln_edges, self._ln_rp, above) for above in self._above]

    def bounds(self, hours: float) -> RunBounds:
        fastest, slowest = self._slots.fastest_rate, self._slots.slowest_rate
        least_sag, most_sag, least_slip = np.zeros((3, self.count))
        least_sag[:-1] = self._integral(0, fastest, hours)  # from each band's top
        least_slip[:-1] = self._integral(2, fastest, hours)
        most_sag[1:] = self._integral(1, slowest, hours)  # from each band's bottom
        most_sag[0] = most_sag[1]
        most_sag[self._too_low] = self._target * hours
        return RunBounds(least_sag, most_sag, least_slip)

    def _integral(self, row: int, rate: float, hours: float) -> Floats:
        at_start = np.interp(self._ln_edges + rate * hours, self._ln_rp, self._above[row])
        # The difference is only as exact as its terms, which matters when little decays.
        margin = 1e-13 if row == 1 else -1e-13
        return np.asarray(np.maximum(0.0, self._at_edges[row] * (1 + margin) - at_start) / rate)


def floor_rp(space: Space, curve: Curve) -> float:
    """Just under the RP that the floor needs."""
    return curve.needed_rp(limits.least(space.plant.floor)) * (1 - 1e-9)


def _least_rp(space: Space, curve: Curve, sag_allowance: float) -> float:
    """No allowed run ends lower: it would break the floor, or sag too much in its last hours."""
    plant = space.plant
    days = [leg.days for stop in space.routes.stops for leg in stop.legs if leg.days]
    hours = min(_SHORT_HOURS, min(days, default=1) * plant.hours_per_day)
    sagged = curve.needed_rp(curve.target - sag_allowance / hours)
    return max(floor_rp(space, curve), sagged * math.exp(-plant.slots.fastest_rate * hours))
