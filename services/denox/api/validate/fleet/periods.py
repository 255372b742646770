"""Check periods: their names, dates and numbers, and how many fall within the horizon."""

from datetime import date

from denox.api.convert.periods import occurrences
from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList, is_longer
from denox.v1.fleet_pb2 import Fleet, Period, Plant


def is_per_mmbtu(period: Period) -> bool:
    """Whether the plants that it holds for need a heat rate."""
    return bool(period.max_nox_lb_per_mmbtu or period.max_avg_nox_lb_per_mmbtu)


def check_periods(found: ProblemList, path: Path, owner: Fleet | Plant, horizon: range) -> None:
    """Check the periods of the fleet, or those of one plant."""
    in_horizon = 0
    for here, period in found.each(path, owner, "periods", ranges.MAX_PERIODS):
        # Names need not be unique: the summers of a generation plan may share one.
        found.name(here, "period", period.period, set())
        found.choices(here, period)
        found.numbers(here, period, ranges.PERIOD)
        if period.station and isinstance(owner, Plant):
            found.add(here, "station", "A period holds for a plant or for a station. Clear one.")
        if period.limits_from:
            found.day(here, "limits_from", period.limits_from)
        start = found.day(here, "start_date", period.start_date)
        end = found.day(here, "end_date", period.end_date)
        if not (start and end):
            continue
        if end <= start:
            complaint = f"{period.end_date} is not after the period's start, {period.start_date}."
            found.add(here, "end_date", f"{complaint} Give the day after its last.")
        elif period.repeat and is_longer(period.start_date, period.end_date, years=1):
            complaint = f"A yearly period lasts a year at most, not {end - start:,} days."
            found.add(here, "end_date", f"{complaint} Give the end of its first time.")
        elif horizon:
            edges = date.fromordinal(horizon.start), date.fromordinal(horizon.stop)
            in_horizon += len([*occurrences(period, *edges)])
    found.count(path, "periods", in_horizon, ranges.MAX_PERIODS, "periods within the horizon")
