"""The setpoints that a plant may run at, and how schedules number them."""

from typing import NamedTuple

LOW, HIGH = "low", "high"
_DIRECTIONS = ((1, 0), (0, 1), (1, 1))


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

    def near(self, setpoint: int) -> set[int]:
        """The setpoint, and those that differ from it by a power of 3 in one level or in both."""
        usual, in_season = self.pair(setpoint)
        steps = [0, *(sign * 3**power for power in range(4) for sign in (-1, 1))]
        pairs = [(usual + a * step, in_season + b * step) for step in steps for a, b in _DIRECTIONS]
        return {self._number(*pair) for pair in pairs if 0 <= min(pair) <= max(pair) < self.size}

    def _number(self, usual: int, in_season: int) -> int:
        return usual + self.size * ((in_season - usual) % self.size)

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
        return self._number(first, second)

    def level(self, name: str) -> int | None:
        """The level with this name or value, or None if the value lies between two levels."""
        if name in (LOW, HIGH):
            return 0 if name == LOW else self.size - 1
        value = float(name)
        return next((at for at in range(self.size) if self.value(self.name(at)) == value), None)
