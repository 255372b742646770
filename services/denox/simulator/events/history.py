"""What happened to a plant in the simulation. Days count from the horizon's start."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from denox.model.calendar import Outage, Work
from denox.model.curves import Curve
from denox.model.limits.plant import Threshold
from denox.model.limits.work import WorkLimit
from denox.model.periods import Period, Segment
from denox.model.plant import Plant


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
    """RP is below the threshold that a limit has in this segment."""

    limit: str  # its id
    threshold: Threshold
    segment: Segment


# An event is a day, a kind and a subject. When slip reaches its limit, the subject is the curve.
Event = tuple[float, Kind, Outage | Work | Period | Curve | Crossing | WorkViolation]


@dataclass(slots=True)
class Span:
    """The part of a run that lies in one segment. No work is done during it."""

    segment: Segment
    curve: Curve
    layers: int
    rps: list[float]  # by slot, on its first day; 0 for an empty slot
    rates: list[float]  # by slot, per operating hour
    # Its first day, each moment at which RP passes a kink of the curve, and its end. Between two
    # of these lies a stretch, in which everything is smooth.
    days: list[float]
    slip_limit_day: float = math.inf  # from then on, slip is at its limit


class WorkedOutage(NamedTuple):
    """An outage with work in it."""

    outage: Outage
    segment: Segment  # that of its first day
    lost_mwh: float


@dataclass(slots=True)
class History:
    """One plant's schedule, and the record that its reactor process fills in."""

    plant: Plant
    curves: tuple[Curve, Curve]  # outside the season, and in it
    outages: tuple[Outage, ...]  # with the work of the schedule that is simulated
    events: list[Event] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    worked_outages: list[WorkedOutage] = field(default_factory=list)
    work_violations: list[WorkViolation] = field(default_factory=list)
    reserve_rp: float = 0.0  # at the end of the reserve


def aged(rps: list[float], rates: list[float], hours: float) -> list[float]:
    """Each layer's RP after so many more operating hours."""
    return [rp * math.exp(-rate * hours) for rp, rate in zip(rps, rates, strict=True)]
