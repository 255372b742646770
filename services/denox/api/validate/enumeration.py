"""Check the request of Enumerate, and limit how much it may list."""

from denox.api.validate import ranges
from denox.api.validate.collector import collecting
from denox.api.validate.fleet import check_fleet
from denox.v1.enumeration_pb2 import EnumerateRequest, EnumerationCount

MAX_SCHEDULES = 100_000_000
MAX_TIMELINES = 20_000


def check_enumerate(request: EnumerateRequest) -> None:
    with collecting() as found:
        check_fleet(found, request.fleet)
        if not found.count((), "plants", len(request.plants), ranges.MAX_PLANTS, "plants"):
            return
        plants, seen = len(request.fleet.plants), set()
        for at, plant in enumerate(request.plants):
            if plant >= plants:
                found.add(("plants",), at, f"{plant} is not among {plants} plants, counted from 0.")
            elif plant in seen:
                found.add(("plants",), at, f"{plant} is listed twice.")
            seen.add(plant)


def exceeded_limit(count: EnumerationCount) -> str:
    """Return a sentence on the limit that the count exceeds, or an empty string."""
    for counted, most, things in (
        (count.schedules, MAX_SCHEDULES, "schedules"),
        (count.timelines, MAX_TIMELINES, "timelines"),
    ):
        if counted > most:
            figure = f"{counted:,.0f}" if counted < 1e15 else f"{counted:.1e}"
            return f"This fleet has {figure} or more {things} to list, and the limit is {most:,}."
    return ""
