"""Poses plants on their timelines as a fleet for the simulator, which knows no pool."""

from collections.abc import Iterable, Sequence

from denox.api.convert.fleets import outages_in_horizon, with_plants
from denox.api.convert.pool import is_pooled, on_timeline, pooled_outages
from denox.model.timelines import Timeline
from denox.v1.fleet_pb2 import Fleet, Plant


class TimelineFleetBuilder:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._pool = pooled_outages(fleet) if is_pooled(fleet) else None

    def fleet_of(self, placed: Iterable[tuple[int, Timeline]]) -> Fleet:
        return as_one_fleet([self._fleet], (self.plant(*place) for place in placed))

    def plant(self, index: int, timeline: Timeline, variant: Plant | None = None) -> Plant:
        """It keeps its current work, which the change penalty counts from.

        `variant` is posed in the plant's place.
        """
        plant = variant or self._fleet.plants[index]
        if self._pool is None:
            return plant
        moved = on_timeline(plant, timeline, self._pool)
        for outage, (owner, pooled) in zip(
            moved.outages, (self._pool[n] for n in timeline), strict=True
        ):
            if owner == index:
                outage.work.extend(pooled.work)
        return moved

    def dropped(self, plant: int, timeline: Timeline) -> int:
        """The plant's outages with work that are not on the timeline: changes that go unscored."""
        if self._pool is None or not self._fleet.settings.change_penalty_usd:
            return 0
        own = outages_in_horizon(self._fleet.plants[plant], self._fleet.settings)
        kept = [outage for owner, outage in (self._pool[n] for n in timeline) if owner == plant]
        return sum(bool(o.work) for o in own) - sum(bool(o.work) for o in kept)


def as_one_fleet(sources: Sequence[Fleet], plants: Iterable[Plant]) -> Fleet:
    """Plants from fleets that have the same settings, catalysts and periods.

    If a name comes twice, all are named by their places.
    """
    posed = with_plants(sources[0], plants)
    if len({plant.plant for plant in posed.plants}) < len(posed.plants):
        for number, plant in enumerate(posed.plants):
            plant.plant = str(number)
    if tables := {table.curve: table for source in sources[1:] for table in source.curves}:
        lacking = {plant.curve for plant in posed.plants} - {table.curve for table in posed.curves}
        posed.curves.extend(table for name, table in tables.items() if name in lacking)
    return posed
