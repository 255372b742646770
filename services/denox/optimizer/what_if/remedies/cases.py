"""The fleets to seek remedies in: a diagnosis's changes are made, and then some are taken back."""

import copy
from collections.abc import Sequence
from typing import NamedTuple

from denox.api.convert.pool import is_pooled
from denox.model.limits.relaxation import Holder
from denox.optimizer.what_if.changes import unlocking, with_changes
from denox.optimizer.what_if.limits import (
    RelaxableLimit,
    coupling_limits,
    own_limits,
    shared_limits,
    uncoupled,
)
from denox.optimizer.what_if.links import lasting_groups, part_of
from denox.optimizer.what_if.obstacles.shortages import added_sets
from denox.optimizer.what_if.stock import StockItem, stock_items
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet, Plant


class Case(NamedTuple):
    """A fleet that has no plan, and those of its plants that a remedy may change."""

    fleet: Fleet
    names: frozenset[str]

    @property
    def plants(self) -> list[Plant]:
        return [plant for plant in self.fleet.plants if plant.plant in self.names]


class Relaxed(NamedTuple):
    """An obstacle that proposes a change to a limit."""

    place: int  # in the diagnosis
    obstacle: Obstacle
    limit: RelaxableLimit


class Cases:
    def __init__(self, fleet: Fleet, obstacles: Sequence[Obstacle]) -> None:
        """The obstacles are those of a complete diagnosis of the fleet."""
        self._places = {plant.plant: index for index, plant in enumerate(fleet.plants)}
        self._coupling = coupling_limits(fleet)
        self._fleet, self.relaxed = with_changes(fleet, unlocking(obstacles)), list[Relaxed]()
        for place, obstacle in enumerate(obstacles):
            if obstacle.field:
                limit = self._limit(fleet, obstacle)
                limit.set(self._owner(self._fleet, obstacle), obstacle.proposed)
                self.relaxed += [] if obstacle.catalyst else [Relaxed(place, obstacle, limit)]
        self.shortages = [obstacle for obstacle in obstacles if obstacle.add_stock]
        self._with_given_stock = uncoupled(self._fleet)
        self._fleet = with_changes(self._fleet, added_sets(obstacles))
        self._budgets = [each for each in self.relaxed if not each.limit.relaxation.on_performance]
        self._uncoupled = uncoupled(self._fleet)
        self._groups = {at: group for group in lasting_groups(self._uncoupled) for at in group}

    def without_sets(self, shortage: Obstacle) -> Case:
        """The plants that a warehouse links, without the sets that this obstacle adds to it."""
        item, fleet = (
            StockItem(shortage.module, shortage.plant, shortage.item),
            self._with_given_stock,
        )
        names = [plant.plant for plant in filter(item.serves, fleet.plants)]
        part = part_of(fleet, self._groups[self._places[names[0]]])
        items = stock_items(part)
        others = added_sets([each for each in self.shortages if each is not shortage])
        return Case(
            with_changes(part, (c for c in others if StockItem.of(c) in items)), frozenset(names)
        )

    def with_limits(self, kept: Sequence[Relaxed]) -> Case:
        """The plants that some limits of one owner concern, with those limits as they were given.

        Later proposals on dollars and layers pay only for the relaxed limits, so those are removed.
        """
        place, first, limit = kept[0]
        budgets = [each for each in self._budgets if each.place > place]
        if first.plant and not is_pooled(self._fleet):
            fleet = part_of(self._uncoupled, self._groups[self._places[first.plant]])
            budgets = [each for each in budgets if each.obstacle.plant == first.plant]
        else:
            is_coupling = not first.plant and limit in self._coupling
            fleet = copy.deepcopy(self._fleet if is_coupling else self._uncoupled)
        for _, obstacle, limit in budgets:
            limit.remove(self._owner(fleet, obstacle))
        for _, obstacle, limit in kept:
            limit.set(self._owner(fleet, obstacle), limit.required)
        if first.plant:
            return Case(fleet, frozenset([first.plant]))
        concerned = {at for at, p in enumerate(fleet.plants) if first.station in ("", p.station)}
        linked = [at for group in lasting_groups(fleet) if concerned & {*group} for at in group]
        return Case(part_of(fleet, linked), frozenset(fleet.plants[at].plant for at in concerned))

    def _owner(self, fleet: Fleet, obstacle: Obstacle) -> Fleet | Plant:
        return next((plant for plant in fleet.plants if plant.plant == obstacle.plant), fleet)

    def _limit(self, fleet: Fleet, obstacle: Obstacle) -> RelaxableLimit:
        if obstacle.plant:
            limits = own_limits(fleet.plants[self._places[obstacle.plant]], fleet)
        else:
            shared = shared_limits(fleet, Holder.CATALYST) + shared_limits(fleet, Holder.PERIOD)
            limits = shared + self._coupling
        name = obstacle.field, obstacle.period, obstacle.catalyst
        return next(
            limit
            for limit in limits
            if (limit.field, limit.period, limit.catalyst) == name
            if not limit.period or limit.row == obstacle.period_index
        )
