"""A fitted figure and its interval, as the response gives them."""

import math

from denox.v1.fit_pb2 import Estimate

_MAX_LOG = 50.0  # far beyond any valid input, but small enough that exp() cannot overflow


def rounded(value: float, digits: int = 6) -> float:
    return float(f"{value:.{digits}g}")


def from_logs(given: float, *logs: float) -> Estimate:
    """`logs` has the logarithm of the value, then those of its interval's ends if it has one."""
    figures = [rounded(math.exp(min(_MAX_LOG, max(-_MAX_LOG, log)))) for log in logs]
    return Estimate(given=given, **dict(zip(("value", "low", "high"), figures, strict=False)))
