"""The setpoints that a plant may run at, and how schedules number them."""

from typing import NamedTuple

LOW, HIGH = "low", "high"


class Levels(NamedTuple):
    """Evenly spaced targets in percent, or under fixed slip the slip limits in ppm."""

    low: float
    high: float
    size: int
    # If a plan's setpoints are given, they are the only pair, and its number is 0.
    given: tuple[str, str] | None = None

    def name(self, level: int) -> str:
        if level in (0, self.size - 1):
            return HIGH if level else LOW
        # Solves run at this rounded value, so a saved plan reads back to the same figures.
        return f"{self.low + (self.high - self.low) * level / (self.size - 1):.12g}"

    def value(self, name: str) -> float:
        return self.low if name == LOW else self.high if name == HIGH else float(name)

    def pair(self, setpoint: int) -> tuple[int, int]:
        """The levels outside the season and in it. They are equal for setpoints below `size`."""
        shift, level = divmod(setpoint, self.size)
        return level, (level + shift) % self.size

    def names(self, setpoint: int) -> tuple[str, str]:
        usual, in_season = self.pair(setpoint)
        return self.given or (self.name(usual), self.name(in_season))

    def number(self, usual: str, in_season: str) -> int | None:
        """The number of this pair of setpoints, or None if either lies between two levels."""
        if self.given:
            return 0
        first, second = self.level(usual), self.level(in_season)
        if first is None or second is None:
            return None
        return first + self.size * ((second - first) % self.size)

    def level(self, name: str) -> int | None:
        """The level with this name or value, or None if the value lies between two levels."""
        if name in (LOW, HIGH):
            return 0 if name == LOW else self.size - 1
        value = float(name)
        return next((at for at in range(self.size) if self.value(self.name(at)) == value), None)
