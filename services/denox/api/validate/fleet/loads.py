"""Check the load bands of the fleet, or those of one plant."""

from denox.api.convert.loads import USUAL, has_ammonia, sets_of
from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.wording import number, quoted
from denox.v1.fleet_pb2 import Fleet, Plant

_ROUNDING_PCT = 0.11  # three shares of 33.3 will do


def check_loads(found: ProblemList, path: Path, owner: Fleet | Plant) -> None:
    before, firsts = len(found.problems), dict[str, Path]()
    for here, load in found.each(path, owner, "loads", ranges.MAX_LOADS, "load bands"):
        found.numbers(here, load, ranges.LOAD)
        firsts.setdefault(load.period, here)
    if len(found.problems) > before:
        return
    for period, rows in sets_of(owner.loads).items():
        here, hours = firsts[period], sum(row.hours_pct for row in rows)
        which = f"The bands of period {quoted(period)}" if period else "The usual bands"
        if not found.count(here, "load_pct", len(rows), ranges.MAX_BANDS, "bands in one set"):
            continue
        if abs(hours - 100) > _ROUNDING_PCT:
            found.add(here, "hours_pct", f"{which} add up to {number(round(hours, 6))}, not 100.")
        elif period == USUAL and not any(row.hours_pct and has_ammonia(row) for row in rows):
            found.add(
                here, "ammonia", f"{which} have no hours with ammonia. At least one needs it."
            )
