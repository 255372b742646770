"""Removal and slip from reactor potential, and their integrals over a run."""

import math
from functools import lru_cache
from typing import NamedTuple

from scipy.integrate import quad
from scipy.optimize import brentq


class Control(NamedTuple):
    """A curve at a setpoint. Target and slip limit are shares of the inlet NOx."""

    first_order: bool
    target: float
    slip_limit: float

    def caps(self, rp):
        """Removal is the least of these."""
        d = self.slip_limit
        if self.first_order:
            return self.target, d * math.expm1(rp), -math.expm1(-rp)
        return self.target, d * math.expm1(2 * rp) / (1 + d * math.exp(2 * rp))

    def removal(self, rp):
        return min(self.caps(rp))

    def slip(self, rp):
        """In an empty reactor the formulas give 0/0, and this their limit."""
        if self.target == 0:
            return 0.0
        if rp == 0:
            return min(self.slip_limit, 1.0) if self.first_order else self.slip_limit
        removal = self.removal(rp)
        if self.first_order:
            return removal / math.expm1(rp)
        return removal / (math.expm1(2 * rp) * (1 - removal) - removal)


def rp_after(decays, hours):
    """`decays` holds each layer's present RP and its rate of decay for an operating hour."""
    return sum(rp * math.exp(-rate * hours) for rp, rate in decays)


@lru_cache(maxsize=200_000)
def run_integrals(control, decays, hours, discount_per_hour):
    """Over a run's hours: removal, RP, and ammonia discounted to the run's start."""

    def ammonia(hour):
        rp = rp_after(decays, hour)
        return (control.removal(rp) + control.slip(rp)) * math.exp(-discount_per_hour * hour)

    kinks = _kinks(control, decays, hours)
    return (
        integral(lambda hour: control.removal(rp_after(decays, hour)), hours, kinks),
        integral(lambda hour: rp_after(decays, hour), hours),
        integral(ammonia, hours, kinks),
    )


def integral(function, hours, kinks=()):
    return quad(function, 0, hours, points=kinks or None, epsabs=0, epsrel=1e-11, limit=200)[0]


def _kinks(control, decays, hours):
    """Where two caps cross. Quadrature can overlook a kink near the end of an interval."""

    def difference(hour, one, other):
        caps = control.caps(rp_after(decays, hour))
        return caps[one] - caps[other]

    pairs = [(0, 1), (0, 2), (1, 2)] if control.first_order else [(0, 1)]
    return [
        brentq(difference, 0, hours, args=pair)
        for pair in pairs
        if difference(0, *pair) * difference(hours, *pair) < 0
    ]
