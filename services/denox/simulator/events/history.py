"""What happened to a plant in the simulation. Days count from the horizon's start."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from denox.model.calendar import Outage, Work
from denox.model.limits.work import WorkLimit
from denox.model.modes import Mode
from denox.model.periods import Period, Segment
from denox.model.plant import Plant, Setpoints
from denox.simulator.events.crossings import Crossing, Watches
from denox.simulator.events.layers import Layers, Span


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
    TAIL_BEGINS = auto()


class WorkViolation(NamedTuple):
    """A rule on work that an outage breaks."""

    limit: WorkLimit
    outage: Outage


# An event is a day, a kind and a subject. When slip reaches its limit, the subject is the mode.
Event = tuple[float, Kind, Outage | Work | Period | Mode | Crossing | WorkViolation | None]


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
    layers: Layers = field(init=False)  # as they are now, and so at last at the end of the tail
    watches: Watches = field(init=False)
    events: list[Event] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    worked_outages: list[WorkedOutage] = field(default_factory=list)
    work_violations: list[WorkViolation] = field(default_factory=list)
    crossed: set[str] = field(default_factory=set)  # the limits of every moment that it broke
    reserve: Span | None = None  # it is not among `spans`

    def __post_init__(self) -> None:
        self.layers, self.watches = Layers(self.plant.slots), Watches(self.plant, self.setpoints)

    @property
    def usual_target(self) -> float:
        return self.plant.mode(self.setpoints[0], self.plant.usual.loads).target
