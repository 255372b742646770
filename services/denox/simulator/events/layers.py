"""The layers that a reactor holds, as they age and are replaced, and the spans that they run."""

import math
from dataclasses import dataclass

from denox.model.calendar import Work
from denox.model.modes import Mode
from denox.model.periods import Segment
from denox.model.plant import Plant, Slots
from denox.model.properties import RP, LayerProperty, growth


@dataclass(slots=True)
class Span:
    """The part of a run that lies in one segment. No work is done during it."""

    segment: Segment
    mode: Mode
    # By slot: the kind of layer, as in Slots, and the clock when it went in, or None if empty.
    kinds: list[int]
    installed_at: list[float | None]
    clock: float  # the hours of wear before its first day
    rps: list[float]  # by slot, on its first day; 0 for an empty slot
    rates: list[float]  # by slot, per operating hour at the segment's wear
    # Its first day, each moment at which RP passes a kink of the mode, and its end. Between two
    # of these lies a stretch, in which everything is smooth.
    days: list[float]
    slip_limit_day: float = math.inf  # from then on, slip is at its limit

    @property
    def hours(self) -> float:
        return (self.days[-1] - self.days[0]) * self.segment.hours_per_day

    def layers_of(self, plant: Plant, of: LayerProperty) -> tuple[list[float], list[float]]:
        """Like `rps` and `rates`, for any property of the layers."""
        if of is RP:
            return self.rps, self.rates
        ages = [0.0 if at is None else self.clock - at for at in self.installed_at]
        rates = [of.rate(plant, *layer) * self.segment.wear for layer in enumerate(self.kinds)]
        return of.of_layers(plant, self.kinds, ages), rates


class Layers:
    """Its lists are by slot. They are replaced and never modified, because spans keep them."""

    __slots__ = ("_rates", "_slots", "clock", "installed_at", "kinds", "rps")

    def __init__(self, slots: Slots) -> None:
        self._slots, self.kinds = slots, [0] * len(slots)
        self.rps = [row[0] for row in slots.rp_rows]
        self._rates = [row[0] for row in slots.rate_rows]  # per hour of wear
        self.clock = 0.0  # hours of wear, since day 0
        firsts = zip(slots.first_catalysts, slots.ages, strict=True)
        self.installed_at = [None if first is None else -age for first, age in firsts]

    @property
    def ages(self) -> list[float | None]:
        return [None if at is None else self.clock - at for at in self.installed_at]

    def begin_span(self, segment: Segment, mode: Mode, first_day: float) -> Span:
        rates = self._rates if (wear := segment.wear) == 1 else [r * wear for r in self._rates]
        days = [first_day]
        return Span(segment, mode, self.kinds, self.installed_at, self.clock, self.rps, rates, days)

    def end_span(self, span: Span, end_day: float, rps: list[float] | None = None) -> None:
        """Age the layers to this day. `rps` are theirs on it, if the caller has those already."""
        hours = (end_day - span.days[0]) * span.segment.hours_per_day
        span.days.append(end_day)
        self.rps = rps or aged(span.rps, span.rates, hours)
        self.clock += hours * span.segment.wear

    def install(self, work: Work) -> None:
        slot, kind = work.slot, 1 + work.catalyst
        self.kinds, self.installed_at = [*self.kinds], [*self.installed_at]
        self.rps, self._rates = [*self.rps], [*self._rates]
        self.kinds[slot], self.installed_at[slot] = kind, self.clock
        self.rps[slot] = self._slots.rp_rows[slot][kind]
        self._rates[slot] = self._slots.rate_rows[slot][kind]


def aged(values: list[float], rates: list[float], hours: float) -> list[float]:
    """Each layer's RP, or other property, after so many more operating hours."""
    exp = growth if min(rates) < 0 else math.exp
    return [value * exp(-rates[slot] * hours) for slot, value in enumerate(values)]
