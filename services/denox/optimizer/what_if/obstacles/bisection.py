"""Bisect for the smallest relaxation of a limit that makes the problem feasible."""

import math
from collections.abc import Callable, Iterator, Sequence

from denox.optimizer.what_if.limits import Owner, RelaxableLimit, without
from denox.optimizer.what_if.solves import UndecidedError

# A proposal may overshoot by this share of its change twice: in the bisection, and in rounding.
PRECISION = 0.004
_FINEST_SHARE = 1e-11  # of the value itself
_NOISE = 1e-14  # a sum such as 0.1 + 0.2 must not be rounded up to 0.31


class Bisection:
    """Yields values to try. The caller must `record` the outcome of each before taking the next."""

    def __init__(self, limit: RelaxableLimit, precision: float = PRECISION) -> None:
        self._limit, self._precision, self.infeasible = limit, precision, limit.required
        self.feasible = math.inf if limit.relaxes_upward else 0.0

    def __iter__(self) -> Iterator[float]:
        is_whole, highest = self._limit.is_whole, self._limit.highest
        while self.feasible == math.inf:  # grow the value until the answer is bracketed
            if self.infeasible >= highest:
                raise UndecidedError
            yield min(highest, 4 * self.infeasible or 1.0)
        while abs(self.infeasible - self.feasible) > (1 if is_whole else self._tolerance()):
            middle = (self.feasible + self.infeasible) / 2
            yield math.floor(middle) if is_whole else middle

    def record(self, value: float, outcome: object) -> None:
        """`outcome` is true if the problem is feasible at this value."""
        if outcome:
            self.feasible = value
        else:
            self.infeasible = value

    def _tolerance(self) -> float:
        required = self._limit.required
        finest = _FINEST_SHARE * max(required, self.feasible, 1e-6)
        return max(finest, self._precision * abs(required - self.infeasible))


def rounded(limit: RelaxableLimit, best: float, precision: float = PRECISION) -> float:
    """Round `best` to few decimals, away from the required value so that it stays feasible."""
    if limit.is_whole:
        return round(best)
    tolerance = max(precision * abs(limit.required - best), 1e-12)
    scale: int = 10 ** max(int(limit.input_field.unit == "%"), math.ceil(-math.log10(tolerance)))
    if best > limit.required:
        return min(limit.highest, math.ceil(best * scale * (1 - _NOISE)) / scale)
    return max(0.0, math.floor(best * scale * (1 + _NOISE)) / scale)


def restore_in_turn(
    owner: Owner, limits: Sequence[RelaxableLimit], is_feasible: Callable[[Owner], object]
) -> Iterator[tuple[RelaxableLimit, Owner, float]]:
    """Remove the limits, restore them one at a time, and relax in `owner` each that must be.

    Yields each such limit, a copy of the owner with only the earlier limits, and its best value.
    """
    trial = without(owner, limits)
    for limit in limits:
        value = limit.required
        if not is_feasible(limit.at(trial)):
            bisection = Bisection(limit)
            for tried in bisection:
                bisection.record(tried, is_feasible(limit.at(trial, tried)))
            yield limit, trial, bisection.feasible
            value = rounded(limit, bisection.feasible)
        trial = limit.at(trial, value)
        limit.set(owner, value)
