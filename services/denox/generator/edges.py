"""The edges of the flow model (section 4.2): every stay of a layer in a slot."""

from collections.abc import Iterator

import numpy as np

from denox.generator.choices import Choices, choices_at
from denox.model import costs
from denox.model.own_runs import own_runs
from denox.serving.deadline import Deadline
from denox.serving.workers import Workers
from denox.v1.fleet_pb2 import Fleet
from denox.v1.flow_pb2 import EdgesRequest, EdgesResponse, PlantEdges
from denox.wire.checks.flow import check_edges
from denox.wire.plants import each_alone, read_plants


def edges(request: EdgesRequest, workers: Workers, deadline: Deadline) -> EdgesResponse:
    check_edges(request)
    return EdgesResponse(plants=workers.map(plant_edges, each_alone(request.fleet), deadline))


def plant_edges(fleet: Fleet, deadline: Deadline) -> PlantEdges:
    """For a fleet of one plant. Past the deadline nobody waits, so the result is empty."""
    found = PlantEdges()
    if deadline.expired:
        return found
    (plant,) = read_plants(fleet)
    stops = [choices_at(plant, outage, at, ()) for at, outage in enumerate(plant.outages)]
    fan_usd_until = np.append(0.0, np.cumsum(costs.fan_usd(plant, *own_runs(plant))))
    for slot in range(len(plant.slots)):
        for tail, content, install_usd in _installs(stops, slot):
            filled = bool(content or plant.slots.filled[slot])
            for head, disposal_usd in _removals(stops, slot, tail, filled):
                fan_usd = fan_usd_until[head] - fan_usd_until[tail]
                found.slots.append(slot)
                found.tails.append(tail)
                found.heads.append(head)
                found.contents.append(content)
                found.cost_usd.append(install_usd + filled * (fan_usd + disposal_usd))
                found.rp.append(plant.slots.rp[slot, content])
                found.decay_per_hour.append(plant.slots.rate[slot, content])
    return found


def _installs(stops: list[Choices], slot: int) -> Iterator[tuple[int, int, float]]:
    """The node, content and price of each layer that the slot can hold."""
    yield 0, 0, 0.0
    for node, choices in enumerate(stops, 1):
        for catalyst in np.flatnonzero(choices.allowed[slot]).tolist():
            if choices.most_pieces:
                yield node, 1 + catalyst, choices.install_usd[slot, catalyst]


def _removals(
    stops: list[Choices], slot: int, tail: int, filled: bool
) -> Iterator[tuple[int, float]]:
    """The nodes at which a stay can end, with the price of disposal there."""
    for node, choices in enumerate(stops[tail:], tail + 1):
        required = sum(locked == slot for locked, _ in choices.required)
        fits = (choices.may_change if filled else choices.may_add)[slot]
        if fits and choices.most_pieces and choices.allowed[slot].any() and required < 2:
            yield node, choices.disposal_usd[slot]
        if required:
            return
    yield len(stops) + 1, 0.0
