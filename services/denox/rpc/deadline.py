"""When work must stop. Imports no gRPC, so that worker processes start quickly."""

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
        """Seconds left: 0 once cancelled, infinite without a limit."""
        return 0.0 if self.cancelled() else max(0.0, self.at - time.monotonic())

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def share(self, share: float) -> "Deadline":
        """When this share of the time that is left has passed."""
        return self.within(share * self.remaining)

    def within(self, seconds: float | None) -> "Deadline":
        """This deadline, or `seconds` from now if that is sooner."""
        if seconds is None:
            return self
        return Deadline(min(self.at, time.monotonic() + seconds), self.cancelled)
