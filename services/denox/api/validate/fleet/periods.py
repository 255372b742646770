"""Checks of periods."""

from collections.abc import Sequence
from datetime import date

from denox.api.convert.periods import occurrences
from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList, is_longer
from denox.v1.fleet_pb2 import Period


def check_periods(
    found: ProblemList, path: Path, periods: Sequence[Period], horizon: range
) -> None:
    """Those of the fleet, or of one plant."""
    if not found.count(path, "periods", len(periods), ranges.MAX_PERIODS, "periods"):
        return
    times = 0
    for index, period in enumerate(periods):
        here = (*path, "periods", index)
        # Several rows may share a name, such as the summers of a generation plan.
        found.name(here, "period", period.period, set())
        found.choices(here, period, "repeat")
        found.numbers(here, period, ranges.PERIOD)
        start = found.day(here, "start_date", period.start_date)
        end = found.day(here, "end_date", period.end_date)
        if start and end and end <= start:
            complaint = f"{period.end_date} is not after the period's start, {period.start_date}."
            found.add(here, "end_date", f"{complaint} Give the day after its last.")
        elif (
            start
            and end
            and period.repeat
            and is_longer(period.start_date, period.end_date, years=1)
        ):
            complaint = f"A yearly period lasts a year at most, not {end - start:,} days."
            found.add(here, "end_date", f"{complaint} Give the end of its first time.")
        elif start and end and horizon:
            edges = date.fromordinal(horizon.start), date.fromordinal(horizon.stop)
            times += len([*occurrences(period, *edges)])
    found.count(path, "periods", times, ranges.MAX_PERIODS, "periods within the horizon")
