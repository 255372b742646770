"""A fitted figure and its interval, as the response gives them."""

import math

from denox.v1.fit_pb2 import Estimate

_WIDEST_LOG = 50.0  # far beyond what the checks let through, and short of overflow


def rounded(value: float, digits: int = 6) -> float:
    return float(f"{value:.{digits}g}")


def from_logs(given: float, *logs: float) -> Estimate:
    """`logs` are of the value, and then of its interval's ends if it has one."""
    figures = [rounded(math.exp(min(_WIDEST_LOG, max(-_WIDEST_LOG, log)))) for log in logs]
    return Estimate(given=given, **dict(zip(("value", "low", "high"), figures, strict=False)))
