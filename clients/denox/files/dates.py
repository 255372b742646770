"""Dates in a fleet that may be invalid. A date that is none is reported as an error elsewhere."""

from datetime import date, timedelta

from denox.v1.fleet_pb2 import Settings


def days_between(first: str, last: str) -> int:
    """Return 0 if either is not a date."""
    try:
        return (date.fromisoformat(last) - date.fromisoformat(first)).days
    except ValueError:
        return 0


def tail_end(settings: Settings) -> str:
    """Return the day after the tail's last, or horizon_end if there is no tail."""
    try:
        end = date.fromisoformat(settings.horizon_end)
        # Counting from the first of the month turns February 29 into March 1.
        month = date(end.year + settings.lookahead_years, end.month, 1)
    except (ValueError, OverflowError):
        return settings.horizon_end
    return (month + timedelta(end.day - 1)).isoformat()
