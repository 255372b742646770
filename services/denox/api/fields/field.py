"""What a row of the table of input fields holds."""

import math
from typing import Any, NamedTuple

REQUIRED, NO_LIMIT = "required", "no limit"  # in place of a default
DATE = "date"  # in place of a unit
BELOW_100 = math.nextafter(100, 0)  # as an inclusive upper end, it excludes 100 itself


class Typical(NamedTuple):
    """The range that real plants lie in. A value outside it is accepted with a warning."""

    least: float
    most: float
    # Units that the value may be in by mistake, each with the factor that converts it.
    wrong_units: dict[str, float] | None = None
    advice: str = "Check its unit and its digits."  # given if no wrong unit explains the value

    def warning(self, value: float) -> str | None:
        """Say why the value is unlikely and what may have been meant. None if it is typical."""
        if self.least <= value <= self.most:
            return None
        side, bound = ("below", self.least) if value < self.least else ("above", self.most)
        fix = " ".join(
            f"If it is {unit}, write {rounded(value * factor)}."
            for unit, factor in (self.wrong_units or {}).items()
            if self.least <= value * factor <= self.most
        )
        return f"{rounded(value)} is unusual: few are {side} {rounded(bound)}. {fix or self.advice}"


class Field(NamedTuple):
    """One column of a fleet's files, or one setting."""

    name: str  # the same in the files and in fleet.proto
    default: float | str  # REQUIRED, the value of a blank cell, or words for what a blank means
    help: str  # Markdown: keywords and the names of fields are in backticks
    unit: str = ""  # the unit in which the API takes the value, or DATE
    allowed: tuple[float, float] | None = None  # both ends included; the services refuse the rest
    typical: Typical | None = None
    alternatives: tuple[str, ...] = ()  # fields of which one may be given in place of this one
    words: tuple[str, ...] = ()  # keywords that a text field takes beside a name or a number

    def value_in(self, message: Any) -> Any:
        """Return this numeric field of the message, or its default if the message omits it.

        A default in words, other than NO_LIMIT, gives 0.
        """
        value = getattr(message, self.name)
        if message.HasField(self.name):
            return value
        if self.default == NO_LIMIT:
            return math.inf if self.name.startswith("max_") else 0.0
        return value if isinstance(self.default, str) else type(value)(self.default)


def rounded(value: float) -> str:
    """Format a number for a warning, to about four significant digits."""
    return f"{value:,.0f}" if 1000 <= value < 1e15 else f"{value:.4g}"
