"""Selecting parts of a Fleet message, without converting it."""

from collections.abc import Iterable

from denox.api.cache import shared_parts
from denox.model.setpoints import LOW
from denox.v1 import fleet_pb2


def with_plants(fleet: fleet_pb2.Fleet, plants: Iterable[fleet_pb2.Plant]) -> fleet_pb2.Fleet:
    """The fleet with only these plants, and only the vendors' tables and the stock of those."""
    part = shared_parts(fleet)
    part.plants.extend(plants)
    if fleet.curves:
        named = {plant.curve for plant in part.plants}
        part.curves.extend(table for table in fleet.curves if table.curve in named)
    if fleet.stock:
        modules = {plant.module for plant in part.plants}
        part.stock.extend(row for row in fleet.stock if row.module in modules)
    return part


def setpoints_of(plant: fleet_pb2.Plant) -> tuple[str, str]:
    """The current plan's setpoints, outside the season and in it."""
    usual = plant.setpoint or LOW
    return usual, plant.season_setpoint or usual


def horizon_end(plant: fleet_pb2.Plant, settings: fleet_pb2.Settings) -> str:
    """The end of the horizon, or the plant's retirement if earlier. ISO dates sort as text."""
    return min(settings.horizon_end, plant.retirement_date or settings.horizon_end)


def outages_in_horizon(
    plant: fleet_pb2.Plant, settings: fleet_pb2.Settings
) -> list[fleet_pb2.Outage]:
    """The outages that touch the plant's horizon, by date."""
    start, end = settings.horizon_start, horizon_end(plant, settings)
    touching = [o for o in plant.outages if o.end_date > start and o.start_date < end]
    return sorted(touching, key=lambda outage: outage.start_date)
