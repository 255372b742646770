"""The edges of the flow model (section 4.2): every stay of a layer in a slot."""

from collections.abc import Iterator

import numpy as np

from denox.api.convert.plants import read_plants
from denox.api.validate.flow import check_edges
from denox.generator.choices import Choices, choices_at
from denox.model import costs
from denox.model.plant import Plant
from denox.model.runs import own_runs
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.v1.flow_pb2 import EdgesRequest, EdgesResponse, PlantEdges


def edges(request: EdgesRequest, deadline: Deadline) -> EdgesResponse:
    check_edges(request)
    response = EdgesResponse()
    for plant in read_plants(request.fleet):
        check_running(deadline)
        response.plants.append(plant_edges(plant))
    return response


def plant_edges(plant: Plant) -> PlantEdges:
    found = PlantEdges()
    stops = [choices_at(plant, outage, at) for at, outage in enumerate(plant.outages)]
    fan_usd_until = np.append(0.0, own_runs(plant).paid_hours.cumsum()) * costs.fan_usd_per_hour(
        plant
    )
    # By node. Nothing is paid at the horizon's start or its end.
    discounts = [0.0, *(float(costs.discount(plant, o.first_day)) for o in plant.outages), 0.0]
    install_usd = np.reshape(costs.install_usd(plant), (len(plant.slots), -1))
    for slot, disposal_usd in enumerate(costs.disposal_usd(plant)):
        for tail, content in _installs(stops, slot):
            filled = bool(content or plant.slots.filled[slot])
            price = install_usd[slot, content - 1] * discounts[tail] if content else 0.0
            for head in _removals(stops, slot, tail, filled):
                fan_usd = fan_usd_until[head] - fan_usd_until[tail]
                found.slots.append(slot)
                found.tails.append(tail)
                found.heads.append(head)
                found.contents.append(content)
                found.cost_usd.append(price + filled * (fan_usd + disposal_usd * discounts[head]))
                found.rp.append(plant.slots.rp[slot, content])
                found.decay_per_hour.append(plant.slots.rate[slot, content])
    return found


def _installs(stops: list[Choices], slot: int) -> Iterator[tuple[int, int]]:
    """The node and content of each layer that the slot can hold."""
    yield 0, 0
    for node, choices in enumerate(stops, 1):
        if choices.most_pieces > 0:
            yield from ((node, 1 + catalyst) for catalyst in choices.catalysts(slot))


def _removals(stops: list[Choices], slot: int, tail: int, filled: bool) -> Iterator[int]:
    """The nodes at which a stay can end."""
    for node, choices in enumerate(stops[tail:], tail + 1):
        if choices.most_pieces > 0 and choices.allowed[slot] and choices.fits(slot, filled=filled):
            yield node
        if choices.most_pieces < 0 or (choices.required and choices.required[slot]):
            return
    yield len(stops) + 1
