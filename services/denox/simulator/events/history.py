"""What happened to a plant in the simulation. Days count from the horizon's start."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from denox.model.calendar import Outage, Work
from denox.model.limits.plant import Threshold
from denox.model.limits.work import WorkLimit
from denox.model.modes import Mode
from denox.model.periods import Period, Segment
from denox.model.plant import Plant, Setpoints
from denox.model.properties import RP, LayerProperty, growth


class Kind(Enum):
    """The kinds of event, named as in the API's enum EventKind."""

    DOWN = auto()
    WORK = auto()
    UP = auto()
    PERIOD_BEGINS = auto()
    PERIOD_ENDS = auto()
    SLIP_LIMIT = auto()
    LIMIT_BROKEN = auto()
    RETIREMENT = auto()


class WorkViolation(NamedTuple):
    """A rule on work that an outage breaks."""

    limit: WorkLimit
    outage: Outage


class Crossing(NamedTuple):
    """The layers are past the threshold that a limit has in this segment."""

    limit: str  # its id
    threshold: Threshold
    segment: Segment


# An event is a day, a kind and a subject. When slip reaches its limit, the subject is the mode.
Event = tuple[float, Kind, Outage | Work | Period | Mode | Crossing | WorkViolation]


@dataclass(slots=True)
class Span:
    """The part of a run that lies in one segment. No work is done during it."""

    segment: Segment
    mode: Mode
    # By slot: the kind of layer, as in Slots, and the clock when it went in, or None if empty.
    kinds: tuple[int, ...]
    installed_at: tuple[float | None, ...]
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


class WorkedOutage(NamedTuple):
    """An outage with work in it."""

    outage: Outage
    segment: Segment  # that of its first day
    lost_mwh: float
    work_usd: list[list[float]]  # [pieces of work, cost terms], before discounting


@dataclass(slots=True)
class History:
    """One plant's schedule, and the record that its reactor process fills in."""

    plant: Plant
    setpoints: Setpoints
    outages: tuple[Outage, ...]  # with the work of the schedule that is simulated
    events: list[Event] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    worked_outages: list[WorkedOutage] = field(default_factory=list)
    work_violations: list[WorkViolation] = field(default_factory=list)
    reserve: Span | None = None  # it is not among `spans`

    @property
    def usual_target(self) -> float:
        return self.plant.mode(self.setpoints[0], self.plant.usual.loads).target


def aged(values: list[float], rates: list[float], hours: float) -> list[float]:
    """Each layer's RP, or other property, after so many more operating hours."""
    if min(rates) < 0:
        return [value * growth(-rate * hours) for value, rate in zip(values, rates, strict=True)]
    return [value * math.exp(-rate * hours) for value, rate in zip(values, rates, strict=True)]
