"""The days from the end of a horizon without a tail to a plant's next outage."""

from datetime import date
from typing import NamedTuple

from denox.api.convert.loads import read_loads
from denox.api.convert.periods import in_rank, read_periods
from denox.api.convert.tail import next_outage, ordinal
from denox.api.fields.tables import MAX_LOOKAHEAD_YEARS
from denox.model import periods
from denox.model.plant import Plant
from denox.v1 import fleet_pb2

_MOST_DAYS = 365 * MAX_LOOKAHEAD_YEARS  # no tail could see further


class NextRun(NamedTuple):
    """Its days count from the horizon's end."""

    segments: list[periods.Segment]
    end_day: int
    until: date  # the next outage, or the retirement
    assumed: bool  # whether that is an assumed outage


def read_next_run(fleet: fleet_pb2.Fleet, message: fleet_pb2.Plant, plant: Plant) -> NextRun | None:
    """None if the plant does not run after the horizon, or will neither stop nor retire."""
    first = ordinal(fleet.settings.horizon_end)
    stops = [(ordinal(message.retirement_date), False)] if message.retirement_date else []
    if outage := next_outage(message, first):
        stops.append((outage.first, outage.assumed))
    until, assumed = min(stops, default=(first, False))
    up_day = max(0, plant.outages[-1].end_day - plant.settings.end_day) if plant.outages else 0
    if (end_day := min(until - first, _MOST_DAYS)) <= up_day:
        return None
    usual = plant.usual._replace(first_day=up_day) if up_day else plant.usual
    segments = [usual]
    if fleet.periods or message.periods:
        days = fleet_pb2.Settings(
            horizon_start=fleet.settings.horizon_end,
            horizon_end=date.fromordinal(first + end_day).isoformat(),
        )
        shared = [each.at_station(message.station) for each in read_periods(fleet.periods, days)]
        ranked = in_rank(shared, read_periods(message.periods, days))
        loads, inlet = read_loads(fleet.loads, message.loads), plant.inlet_lb_per_mmbtu
        segments = [*periods.segments(usual, ranked, loads, inlet, end_day, end_day)]
    return NextRun(segments, end_day, date.fromordinal(until), assumed)
