"""The nearest that a limit can be met, where only trying tells."""

import math
from collections.abc import Callable, Iterator

from denox.api.validate.ranges import MAX_LB_PER_MMBTU
from denox.optimizer.what_if.limits import Lever
from denox.optimizer.what_if.obstacles.proposals import PRECISION
from denox.optimizer.what_if.plant_queries import UndecidedError

_FINEST_SHARE = 1e-11
_MOST = 1e15  # a request may give this for any other figure that is eased upward


class Halving:
    """Yields values to try, between one that is `met` and the required one, which is not."""

    def __init__(self, lever: Lever) -> None:
        self._lever, self.missed = lever, lever.required
        self.met = math.inf if lever.is_eased_upward else 0.0

    def __iter__(self) -> Iterator[float]:
        most = MAX_LB_PER_MMBTU if self._lever.field.endswith("_mmbtu") else _MOST
        while self.met == math.inf:
            if self.missed >= most:
                raise UndecidedError
            yield min(most, 4 * self.missed or 1.0)
        while abs(self.missed - self.met) > self._slack():
            middle = (self.met + self.missed) / 2
            yield math.floor(middle) if self._lever.is_whole else middle

    def record(self, value: float, *, is_met: bool) -> None:
        if is_met:
            self.met = value
        else:
            self.missed = value

    def run(self, is_met: Callable[[float], object]) -> float:
        for value in self:
            self.record(value, is_met=bool(is_met(value)))
        return self.met

    def _slack(self) -> float:
        if self._lever.is_whole:
            return 1
        required = self._lever.required
        finest = _FINEST_SHARE * max(required, self.met, 1e-6)
        return max(finest, PRECISION * abs(required - self.missed))
