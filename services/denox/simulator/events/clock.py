"""The simpy environment that a group of reactors shares. Its time is in days."""

import simpy


class Clock(simpy.Environment):
    def __init__(self) -> None:
        super().__init__()
        self._days: dict[int, simpy.Timeout] = {}

    def start_of(self, day: int) -> simpy.Timeout:
        """One event for all that wait for this day. They go on in the order in which they waited.

        Ask for it while the clock is at a whole day, so that no rounding moves it.
        """
        if day not in self._days:
            self._days[day] = simpy.Timeout(self, day - self.now)
        return self._days[day]
