"""The parts of a fleet that no limit, warehouse or pool links, as fleets of their own."""

from collections.abc import Collection

from denox.api.convert.fleets import with_plants
from denox.optimizer.core.problem import FleetProblem
from denox.v1.fleet_pb2 import Fleet


def lasting_groups(fleet: Fleet) -> list[list[int]]:
    """The linked groups, even if a warehouse has sets to spare: more work may use those up."""
    emptied = with_plants(fleet, fleet.plants)
    emptied.ClearField("stock")
    return FleetProblem.of(emptied).linked_groups()


def part_of(fleet: Fleet, plants: Collection[int]) -> Fleet:
    """The fleet of these plants, without the periods of the stations that it lacks."""
    part = with_plants(fleet, (fleet.plants[index] for index in sorted(plants)))
    stations = {"", *(plant.station for plant in part.plants)}
    part.ClearField("periods")
    part.periods.extend(period for period in fleet.periods if period.station in stations)
    return part
