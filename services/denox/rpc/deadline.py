"""The time by which work must stop. It imports no gRPC, so that worker processes start quickly."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Deadline:
    """A moment on the monotonic clock, which a cancellation may bring forward."""

    at: float = math.inf
    cancelled: Callable[[], bool] = lambda: False

    @property
    def remaining(self) -> float:
        """The seconds that are left: 0 once cancelled, and infinite if there is no limit."""
        return 0.0 if self.cancelled() else max(0.0, self.at - time.monotonic())

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def share(self, share: float) -> "Deadline":
        """Return the deadline at which this fraction of the remaining time has passed."""
        return self.within(share * self.remaining)

    def within(self, seconds: float | None) -> "Deadline":
        """Return this deadline, or `seconds` from now if that is sooner."""
        if seconds is None:
            return self
        return Deadline(min(self.at, time.monotonic() + seconds), self.cancelled)
