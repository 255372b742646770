"""Gives an upper bound on the number of schedules, without listing any."""

import math
from collections.abc import Callable, Mapping

from denox.api.validate.enumeration import exceeded_limit
from denox.model.calendar import Outage
from denox.model.planning.timelines import Graph, OutagePool, Timeline, holds
from denox.model.plant import Plant
from denox.v1.enumeration_pb2 import EnumerationCount

_MOST_COUNTED = 10**300  # larger counts are cut to this, so that they fit a double


def count_schedules(plants: Mapping[int, Plant], pool: OutagePool | None) -> EnumerationCount:
    count = EnumerationCount()
    for index, plant in plants.items():
        timelines, sequences = _count(plant, index, pool)
        count.timelines += min(timelines, _MOST_COUNTED)
        count.schedules += min(sequences, _MOST_COUNTED) * len(plant.setpoints)
        if exceeded_limit(count):
            break
    return count


def _count(plant: Plant, index: int, pool: OutagePool | None) -> tuple[int, int]:
    """Count the plant's timelines, and its sequences of work on all of them."""
    open_choices = _choices_in_an_outage(plant)

    def choices(outage: Outage) -> int:
        return 1 if outage.locked or outage.under_way else open_choices

    if pool is None:
        return 1, math.prod(map(choices, plant.outages))
    graph, own = pool.graph(index), pool.own[index]
    in_horizon = _paths(graph, own, lambda n: choices(pool.outages[n]))
    return _paths(graph, own, lambda _: 1), in_horizon * math.prod(map(choices, plant.tail_outages))


def _choices_in_an_outage(plant: Plant) -> int:
    slots, empty = len(plant.slots), int((~plant.slots.filled).sum())
    total = 0
    for actions in range(min(slots, plant.settings.max_layers_per_outage) + 1):
        places = math.comb(slots, actions)
        if plant.settings.oldest_first:  # only how many of the actions are additions is open
            places = min(places, min(actions, empty) + 1)
        total += places * len(plant.catalysts.names) ** actions
    return total


def _paths(graph: Graph, own: Timeline, weight: Callable[[int], int]) -> int:
    """Multiply the weights of each timeline's outages, and add up the products.

    The plant's own timeline counts even if it is not in the graph.
    """
    onward: dict[int, int] = {}
    for number, following in reversed(graph.items()):
        onward[number] = weight(number) * (sum(onward[n] for n in following) if following else 1)
    apart = 0 if holds(graph, own) else math.prod(map(weight, own))
    return apart + (onward[own[0]] if graph else 0)
