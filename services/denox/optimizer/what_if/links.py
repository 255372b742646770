"""Which plants of a fleet must be planned together, because a limit or the pool links them."""

from collections.abc import Collection

from denox.api.convert.fleets import with_plants
from denox.api.convert.pool import is_pooled
from denox.optimizer.what_if.limits import coupling_limits
from denox.v1.fleet_pb2 import Fleet


def linked_groups(fleet: Fleet) -> list[list[int]]:
    """The indexes of the plants, in groups that have no effect on each other's plans."""
    stations = {limit.station for limit in coupling_limits(fleet)}
    if is_pooled(fleet) or "" in stations:
        return [list(range(len(fleet.plants)))]
    groups: dict[int | str, list[int]] = {}
    for index, plant in enumerate(fleet.plants):
        groups.setdefault(plant.station if plant.station in stations else index, []).append(index)
    return list(groups.values())


def part_of(fleet: Fleet, plants: Collection[int]) -> Fleet:
    """The fleet of these plants, without the periods of the stations that it lacks."""
    part = with_plants(fleet, (fleet.plants[index] for index in sorted(plants)))
    stations = {"", *(plant.station for plant in part.plants)}
    part.ClearField("periods")
    part.periods.extend(period for period in fleet.periods if period.station in stations)
    return part
