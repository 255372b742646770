"""Load bands, which split a plant's operating hours. Figures are shares of full load."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Band(NamedTuple):
    hours: float  # its share of the operating hours
    load: float = 1.0
    flow: float = 1.0  # of flue gas, and so also the heat input
    inlet_nox: float = 1.0  # as a concentration
    activity: float = 1.0
    ammonia: bool = True

    @property
    def inlet(self) -> float:
        """Its part of the inlet tons in an average operating hour."""
        return self.hours * self.flow * self.inlet_nox


@dataclass(frozen=True, eq=False)  # segments are keys, and hashing the bands would be slow
class Loads:
    """A set of bands. Its properties are means over the operating hours."""

    bands: tuple[Band, ...]

    @cached_property
    def inlet(self) -> float:
        return sum(band.inlet for band in self.bands)

    @cached_property
    def treated(self) -> float:
        """The inlet tons that get ammonia."""
        return sum(band.inlet for band in self.bands if band.ammonia)

    @cached_property
    def heat(self) -> float:
        return sum(band.hours * band.flow for band in self.bands)

    @cached_property
    def fan(self) -> float:
        return sum(band.hours * band.flow**2 for band in self.bands)

    @cached_property
    def output(self) -> float:
        return sum(band.hours * band.load for band in self.bands)


FULL_LOAD = Loads((Band(1.0),))
