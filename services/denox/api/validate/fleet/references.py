"""Check the names by which one part of a whole fleet refers to another.

Only the optimizer checks these. It sends the other services a few plants at a time, so a station, a
module or a period that a fleet's own rows name may be missing there.
"""

from collections.abc import Collection

from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.wording import quoted
from denox.v1.fleet_pb2 import Fleet, Plant

_INTERNAL = "Only the optimizer itself may set this."


def check_references(found: ProblemList, fleet: Fleet) -> None:
    if fleet.settings.tail_only:
        found.add(("fleet", "settings"), "tail_only", _INTERNAL)
    stations = {plant.station for plant in fleet.plants} - {""}
    for index, period in enumerate(fleet.periods):
        if period.station and period.station not in stations:
            why = f"No plant is at station {quoted(period.station)}. {_known(stations, 'stations')}"
            found.add(("fleet", "periods", index), "station", why)
    modules = {plant.module for plant in fleet.plants} - {""}
    for index, row in enumerate(fleet.stock):
        if row.module.strip() and row.module not in modules:
            why = f"No plant has module {quoted(row.module)}. {_known(modules, 'modules')}"
            found.add(("fleet", "stock", index), "module", why)
    if fleet.loads:
        every = {period.period for owner in (fleet, *fleet.plants) for period in owner.periods}  # type: ignore[attr-defined]
        _check_periods_of_loads(found, ("fleet",), fleet, every, "a period")
    for index, plant in enumerate(fleet.plants):
        if plant.HasField("low_target_pct"):
            found.add(("fleet", "plants", index), "low_target_pct", _INTERNAL)
        if plant.loads:
            periods = (
                p for p in (*fleet.periods, *plant.periods) if p.station in ("", plant.station)
            )
            path, names = ("fleet", "plants", index), {period.period for period in periods}
            _check_periods_of_loads(found, path, plant, names, "a period that holds for this plant")


def _check_periods_of_loads(
    found: ProblemList, path: Path, owner: Fleet | Plant, periods: set[str], what: str
) -> None:
    unknown = {load.period for load in owner.loads} - periods - {""}
    for index, load in enumerate(owner.loads):
        if load.period in unknown:
            unknown.remove(load.period)
            why = f"{quoted(load.period)} is not {what}. {_known(periods, 'periods')}"
            found.add((*path, "loads", index), "period", why)


def _known(names: Collection[str], things: str) -> str:
    listed = ", ".join(map(quoted, sorted(names)[:8])) + (", ..." if len(names) > 8 else "")
    return f"The {things} are {listed}." if names else f"There are no {things}."
