"""Builds fleets in which each plant has the outages that its schedule chose.

The simulator does not share outages between plants, so a pooled timeline has to be written out.
"""

from collections.abc import Iterable, Sequence

from denox.api.convert.fleets import with_plants
from denox.api.convert.pool import is_pooled, on_timeline, pooled_outages
from denox.model.planning.timelines import Timeline
from denox.v1.fleet_pb2 import Fleet, Plant

_NAME_CHARACTERS = 100  # leaves room for a number within the limit on names


class TimelineFleetBuilder:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._pool = pooled_outages(fleet) if is_pooled(fleet) else None

    def fleet_of(self, placed: Iterable[tuple[int, Timeline]]) -> Fleet:
        """A fleet with one plant for each pair of a plant's index and a timeline."""
        return as_one_fleet([self._fleet], (self.plant(*place) for place in placed))

    def plant(self, index: int, timeline: Timeline, variant: Plant | None = None) -> Plant:
        """The plant, or `variant` in its place, with the timeline's outages.

        Its own outages keep their current work, which the change penalty counts from.
        """
        plant = variant or self._fleet.plants[index]
        if self._pool is None:
            return plant
        moved = on_timeline(plant, timeline, self._pool, self._fleet.settings)
        for outage, number in zip(moved.outages, timeline, strict=False):  # its tail follows
            owner, pooled = self._pool[number]
            outage.work.extend(pooled.work if owner == index else ())
        return moved

    def dropped(self, plant: int, timeline: Timeline) -> int:
        """Count the plant's outages with work that are not on the timeline.

        They are changes to the current plan, which the simulator cannot see.
        """
        if self._pool is None or not self._fleet.settings.change_penalty_usd:
            return 0
        own = ((at, outage) for at, (owner, outage) in enumerate(self._pool) if owner == plant)
        return sum(bool(outage.work) for at, outage in own if at not in timeline)


def as_one_fleet(sources: Sequence[Fleet], plants: Iterable[Plant]) -> Fleet:
    """Merge plants from fleets that have the same settings, catalysts, periods and loads.

    Names must be unique, so if one occurs twice, every name gets its plant's index appended.
    """
    merged = with_plants(sources[0], plants)
    if len({plant.plant for plant in merged.plants}) < len(merged.plants):
        for number, plant in enumerate(merged.plants):
            plant.plant = f"{plant.plant[:_NAME_CHARACTERS]} (copy {number})"
    if tables := {table.curve: table for source in sources[1:] for table in source.curves}:
        lacking = {plant.curve for plant in merged.plants} - {each.curve for each in merged.curves}
        merged.curves.extend(table for name, table in tables.items() if name in lacking)
    return merged
