"""Removal and slip from reactor potential, and their integrals over a run."""

import math
from bisect import bisect_right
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
        """The upper bounds on removal. Removal is the least of them."""
        d = self.slip_limit
        if self.first_order:
            return self.target, d * math.expm1(rp), -math.expm1(-rp)
        return self.target, d * math.expm1(2 * rp) / (1 + d * math.exp(2 * rp))

    def removal(self, rp):
        return min(self.caps(rp))

    def slip(self, rp):
        """In an empty reactor the formulas give 0/0, so this returns their limit."""
        if self.target == 0:
            return 0.0
        if rp == 0:
            return min(self.slip_limit, 1.0) if self.first_order else self.slip_limit
        removal = self.removal(rp)
        if self.first_order:
            return removal / math.expm1(rp)
        return removal / (math.expm1(2 * rp) * (1 - removal) - removal)

    def kinks(self):
        """Functions of RP that change sign where two caps cross."""
        pairs = [(0, 1), (0, 2), (1, 2)] if self.first_order else [(0, 1)]
        return [lambda rp, a=a, b=b: self.caps(rp)[a] - self.caps(rp)[b] for a, b in pairs]


class TableControl(NamedTuple):
    """A vendor's table at a setpoint. Its grid starts at no RP and no slip."""

    rps: tuple
    slips: tuple
    columns: tuple  # for each slip, the removal at each RP
    target: float
    slip_limit: float

    @classmethod
    def of(cls, table, inlet_ppm, target, slip_limit):
        cells = {(p.rp, p.slip_ppm / inlet_ppm): p.removal_pct / 100 for p in table.points}
        rps, slips = (tuple(sorted({0, *axis})) for axis in zip(*cells, strict=True))
        columns = tuple(tuple(cells.get((rp, slip), 0) for rp in rps) for slip in slips)
        return cls(rps, slips, columns, target, slip_limit)

    def at(self, rp, slip):
        return _between(self.slips, [_between(self.rps, c, rp) for c in self.columns], slip)

    def removal(self, rp):
        return min(self.target, self.at(rp, self.slip_limit))

    def slip(self, rp):
        """The least slip that holds the target, or else the slip limit."""
        row = [_between(self.rps, column, rp) for column in self.columns]
        for at, removal in enumerate(row):
            if removal >= self.target:
                pair = slice(max(0, at - 1), at + 1)
                return min(self.slip_limit, _between(row[pair], self.slips[pair], self.target))
        return self.slip_limit

    def kinks(self):
        # The sign alone, as a column can be flat at the target.
        slips = [slip for slip in self.slips if slip < self.slip_limit] + [self.slip_limit]
        reaching = [lambda rp, s=s: (self.at(rp, s) >= self.target) - 0.5 for s in slips]
        return reaching + [lambda rp, line=line: rp - line for line in self.rps]


def _between(xs, ys, x):
    at = bisect_right(xs, x)
    if at == len(xs) or at == 0:
        return ys[-1 if at else 0]
    return ys[at - 1] + (ys[at] - ys[at - 1]) * (x - xs[at - 1]) / (xs[at] - xs[at - 1])


def rp_after(decays, hours):
    """`decays` holds each layer's present RP and its rate of decay for an operating hour."""
    total = 0.0
    for rp, rate in decays:
        total += rp * math.exp(-rate * hours)
    return total


@lru_cache(maxsize=200_000)
def run_integrals(control, decays, hours, discount_per_hour):
    """Over a run's hours: removal, and ammonia discounted to the run's start."""
    removals = {}  # both integrals mostly ask for the same hours

    def ammonia(hour):
        rp = rp_after(decays, hour)
        removals[hour] = control.removal(rp)
        return (removals[hour] + control.slip(rp)) * math.exp(-discount_per_hour * hour)

    def removal(hour):
        return removals.get(hour) or control.removal(rp_after(decays, hour))

    kinks = _kinks(control, decays, hours)
    ammonia_hours = integral(ammonia, hours, kinks)
    return integral(removal, hours, kinks), ammonia_hours


@lru_cache(maxsize=200_000)
def unremoved_hours(control, decays, hours, discount_per_hour):
    """The hours' worth of inlet NOx that a run emits, discounted to its start."""

    def emitted(hour):
        return (1 - control.removal(rp_after(decays, hour))) * math.exp(-discount_per_hour * hour)

    return integral(emitted, hours, _kinks(control, decays, hours))


@lru_cache(maxsize=200_000)
def decayed_hours(decays, hours):
    """The integral of what falls at these rates, such as RP or the worth of a dollar."""
    return integral(lambda hour: rp_after(decays, hour), hours)


def integral(function, hours, kinks=()):
    return quad(function, 0, hours, points=kinks or None, epsabs=0, epsrel=1e-11, limit=200)[0]


def _kinks(control, decays, hours):
    """Find the curve's kinks, which quadrature can overlook near the end of an interval."""
    first, last = rp_after(decays, 0), rp_after(decays, hours)
    return [
        brentq(lambda hour, kink=kink: kink(rp_after(decays, hour)), 0, hours, xtol=1e-8)
        for kink in control.kinks()
        if kink(first) * kink(last) < 0
    ]
