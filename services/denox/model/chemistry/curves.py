"""Removal and slip as functions of reactor potential (RP).

The kernel has its own formulas for these curves, so that each side checks the other.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable

import numpy as np

from denox.model.arrays import Floats

_TINY = 1e-300  # keeps a target of 0 in an empty reactor from giving 0 / 0


class Curve(ABC):
    """A reactor at one setpoint. Removal and slip are shares of the inlet NOx.

    As RP rises, removal never falls and slip never rises. The search's bounds rest on that.
    """

    def __init__(self, target: float, slip_limit: float) -> None:
        self.target, self.slip_limit = target, slip_limit
        # Below the first, removal sags; below the second, slip is at its limit. Both are infinite
        # if the target is out of reach.
        self.sag_rp = self.slip_limit_rp = self.needed_rp(target)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.target}, {self.slip_limit})"

    @property
    def kinks(self) -> list[float]:
        """The RPs between which removal and slip are smooth."""
        return [self.sag_rp, self.slip_limit_rp]

    @property
    def family(self) -> Hashable:
        """Curves of one family differ only in what `respond` takes as arguments."""
        return type(self)

    def removal(self, rp: Floats | float) -> Floats:
        return self.respond(np.maximum(rp, 0.0), self.target, self.slip_limit)[0]

    def slip(self, rp: Floats | float) -> Floats:
        return self.respond(np.maximum(rp, 0.0), self.target, self.slip_limit)[1]

    def needed_rp(self, removal: float) -> float:
        """The least RP that gives this removal; infinite if none does."""
        if removal > self.target:
            return math.inf
        return self._inverse(removal) if removal > 0 else 0.0

    @abstractmethod
    def respond(
        self, rp: Floats, target: Floats | float, slip_limit: Floats | float
    ) -> tuple[Floats, Floats]:
        """Removal and slip. With arrays of setpoints, one call serves a whole family."""

    @abstractmethod
    def _inverse(self, removal: float) -> float:
        """The RP at which the slip limit allows this removal."""


class Harmonic(Curve):
    """A stand-in: plug flow that reacts at the rate 2na/(n+a), with NOx n and ammonia a left."""

    def respond(
        self, rp: Floats, target: Floats | float, slip_limit: Floats | float
    ) -> tuple[Floats, Floats]:
        left = np.exp(-2 * rp)
        removal = np.minimum(target, -slip_limit * np.expm1(-2 * rp) / (left + slip_limit))
        on_target = target * left / np.maximum(1 - target - left, _TINY)
        return removal, np.minimum(on_target, slip_limit)

    def _inverse(self, removal: float) -> float:
        return math.log1p(removal / self.slip_limit) / 2 - math.log1p(-removal) / 2


class FirstOrder(Curve):
    """A stand-in: plug flow that reacts in proportion to the ammonia that is left."""

    def __init__(self, target: float, slip_limit: float) -> None:
        super().__init__(target, slip_limit)
        if target > 1 - slip_limit:  # removal sags for want of NOx, before slip is at its limit
            self.slip_limit_rp = max(0.0, -math.log(slip_limit))

    def respond(
        self, rp: Floats, target: Floats | float, slip_limit: Floats | float
    ) -> tuple[Floats, Floats]:
        left, reacted = np.maximum(np.exp(-rp), _TINY), -np.expm1(-rp)
        removal = np.minimum(target, np.minimum(slip_limit * reacted / left, reacted))
        on_target = target * left / np.maximum(reacted, _TINY)
        return removal, np.minimum(np.minimum(on_target, left), slip_limit)

    def _inverse(self, removal: float) -> float:
        return max(math.log1p(removal / self.slip_limit), -math.log1p(-removal))


STAND_INS: dict[str, type[Curve]] = {"harmonic": Harmonic, "first_order": FirstOrder}
