"""Which plants use which warehouse, and what the fleet's stock brings to each."""

from collections.abc import Iterator

from denox.api.convert.plants import PlantReader
from denox.api.convert.stock import module_arrivals, shared_warehouses
from denox.model.plant import Arrival, Plant


def warehouses_of(reader: PlantReader) -> Iterator[tuple[list[Plant], list[Arrival]]]:
    """Yield the plants and arrivals of each warehouse, in the order of their first plants."""
    fleet = reader.fleet
    shared = shared_warehouses(fleet)
    for index, message in enumerate(fleet.plants):
        if (members := shared.get(message.module, [index]))[0] == index:
            plants = [reader[member] for member in members]
            listed = (
                module_arrivals(fleet, message.module) if message.module else plants[0].arrivals
            )
            yield plants, [each for each in listed if each.day < reader.settings.end_day]
