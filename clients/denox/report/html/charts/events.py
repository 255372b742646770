"""The symbols that mark a plant's events on its charts.

Each kind has its own shape, and a tooltip with the date and the simulator's words. Going down and
coming up need no symbol, because they are the two edges of the outage's band.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from markupsafe import Markup

from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.shapes import tooltip
from denox.report.html.elements import element
from denox.v1 import plan_pb2 as pb

ROWS = ("Periods", "Limits")  # below the panels, for the events that belong to no one line


class Symbol(NamedTuple):
    label: str
    style: str
    outline: str  # an SVG path, relative to the point that it marks
    place: str  # the column of Trace on whose line it is drawn, or one of ROWS


_CROSS = "m0,-2 4,-4 2,2 -4,4 4,4 -2,2 -4,-4 -4,4 -2,-2 4,-4 -4,-4 2,-2z"
_SYMBOLS = {
    pb.EVENT_KIND_WORK: Symbol("Work", "work", "m0,-6 5,6 -5,6 -5,-6z", "rp"),
    pb.EVENT_KIND_SLIP_LIMIT: Symbol("Slip at its limit", "slip", "m0,-6 6,10h-12z", "slip_ppm"),
    pb.EVENT_KIND_PERIOD_BEGINS: Symbol("Period begins", "period", "m0,-5 7,5 -7,5z", "Periods"),
    pb.EVENT_KIND_PERIOD_ENDS: Symbol("Period ends", "period", "m0,-5 -7,5 7,5z", "Periods"),
    pb.EVENT_KIND_LIMIT_BROKEN: Symbol("Limit broken", "violation", _CROSS, "Limits"),
    pb.EVENT_KIND_RETIREMENT: Symbol("Retires", "retirement", "m-4.5,-4.5h9v9h-9z", "rp"),
}


def symbols_of(part: pb.PlantPlan) -> list[Symbol]:
    """The symbols on this plant's charts, for their key."""
    kinds = {event.kind for event in part.events}
    return [symbol for kind, symbol in _SYMBOLS.items() if kind in kinds]


def event_marks(
    time: TimeAxis, part: pb.PlantPlan, place: str, y_at: Callable[[float], float]
) -> Iterator[Markup]:
    """The marks in one panel or row. Events of one kind at one moment share a mark."""
    groups: dict[tuple[Symbol, float, str], list[str]] = defaultdict(list)
    for event in part.events:
        symbol = _SYMBOLS.get(event.kind)
        is_floor = event.limit == pb.LIMIT_FLOOR  # marked where removal crosses the floor's line
        if symbol and place == ("removal_pct" if is_floor else symbol.place):
            groups[symbol, event.day, event.date].append(event.message)
    for (symbol, day, date), messages in groups.items():
        path = f"M{time(day):.1f},{y_at(day):.1f}{symbol.outline}"
        hint = tooltip(f"{date}: {' '.join(messages)}")
        yield element("path", f"event {symbol.style}", *hint, d=path)
