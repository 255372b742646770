"""Removal and slip as functions of reactor potential (RP). Both curves are stand-ins."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from denox.model.arrays import Floats

_TINY = 1e-300  # keeps a target of 0 in an empty reactor from giving 0 / 0


@dataclass(frozen=True)
class Curve(ABC):
    """A reactor at one setpoint. Removal and slip are shares of the inlet NOx.

    As RP rises, removal never falls and slip never rises. The search's bounds rest on that.
    """

    target: float
    slip_limit: float

    @abstractmethod
    def removal(self, rp: Floats) -> Floats: ...

    @abstractmethod
    def slip(self, rp: Floats) -> Floats: ...

    @abstractmethod
    def _rp_at(self, removal: float) -> float: ...

    @property
    def kinks(self) -> tuple[float, ...]:
        """Falling RPs at which the formula changes.

        Below the first, removal sags. Below the last, slip is at its limit.
        """
        return (self.needed_rp(self.target),)

    @property
    def smooth_range(self) -> float:
        """How far ln(RP) can fall past the first kink before the slip formula has a pole."""
        return math.inf

    def needed_rp(self, removal: float) -> float:
        """The least RP that gives this removal; infinite above the target."""
        return math.inf if removal > self.target else self._rp_at(max(removal, 0.0))


class Harmonic(Curve):
    def removal(self, rp: Floats) -> Floats:
        left = np.exp(-2 * rp)
        within_slip: Floats = self.slip_limit * (1 - left) / (left + self.slip_limit)
        return np.minimum(self.target, within_slip)

    def slip(self, rp: Floats) -> Floats:
        left = np.exp(-2 * np.maximum(rp, self.kinks[0]))
        return np.asarray(self.target * left / np.maximum(1 - self.target - left, _TINY))

    def _rp_at(self, removal: float) -> float:
        return (math.log1p(removal / self.slip_limit) - math.log1p(-removal)) / 2

    @property
    def smooth_range(self) -> float:
        pole = -math.log1p(-self.target) / 2
        return math.log(self.kinks[0] / pole) if pole else math.inf


class FirstOrder(Curve):
    def removal(self, rp: Floats) -> Floats:
        reacted = -np.expm1(-rp)
        within_slip = self.slip_limit * np.expm1(np.minimum(rp, 100.0))
        return np.minimum(self.target, np.minimum(within_slip, reacted))

    def slip(self, rp: Floats) -> Floats:
        left = np.exp(-rp)
        on_target = self.target * left / np.maximum(-np.expm1(-rp), _TINY)
        return np.minimum(self.slip_limit, np.minimum(on_target, left))

    def _rp_at(self, removal: float) -> float:
        return max(math.log1p(removal / self.slip_limit), -math.log1p(-removal))

    @property
    def kinks(self) -> tuple[float, ...]:
        # A target above 1 - slip_limit sags for want of NOx before slip reaches its limit.
        if self.target > 1 - self.slip_limit:
            return (self.needed_rp(self.target), max(0.0, -math.log(self.slip_limit)))
        return (self.needed_rp(self.target),)


CURVES: dict[str, type[Curve]] = {"HARMONIC": Harmonic, "FIRST_ORDER": FirstOrder}
