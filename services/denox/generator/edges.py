"""The edges of the flow model (section 4.2 of the dissertation).

An edge is one stay of a layer in a slot, from the node at which it goes in to that at which it
comes out. The nodes are the horizon's start, the outages, and the horizon's end.
"""

from collections.abc import Iterator

import numpy as np

from denox.api.convert.plants import read_plants
from denox.api.validate.flow import check_edges
from denox.generator.choices import choices_at
from denox.kernel.labeling.graphs import Choices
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
    """An edge costs its work and its layer's hours. No other cost is a sum over edges."""
    found = PlantEdges()
    stops = [choices_at(plant, outage, at) for at, outage in enumerate(plant.outages)]
    # These two are by node. The flow model has no periods, and so has only one segment.
    rates = costs.total_rates(plant, plant.segments[0])
    usd_until = np.append(0.0, own_runs(plant).paid_hours.cumsum()) * rates.per_layer_hour
    discounts = [0.0, *(costs.discount(plant, outage.first_day) for outage in plant.outages), 0.0]
    for slot in range(len(plant.slots)):
        install_usd, removal_usd = _work_prices(plant, slot)
        for tail, content in _installs(stops, slot):
            filled = bool(content or plant.slots.filled[slot])
            price = install_usd[content] * discounts[tail] if content else 0.0
            for head in _removals(stops, slot, tail, filled):
                layer_usd = (
                    usd_until[head] - usd_until[tail] + removal_usd[content] * discounts[head]
                )
                found.slots.append(slot)
                found.tails.append(tail)
                found.heads.append(head)
                found.contents.append(content)
                found.cost_usd.append(price + filled * layer_usd)
                found.rp.append(plant.slots.rp[slot, content])
                found.decay_per_hour.append(plant.slots.rate[slot, content])
    return found


def _work_prices(plant: Plant, slot: int) -> tuple[list[float], list[float]]:
    """What each kind of layer costs to put into the slot, and to take out."""
    kinds, terms = range(1 + len(plant.catalysts.names)), costs.COST_TERMS
    install = [
        sum(t.install(plant, slot, kind) for t in terms if t.install and kind) for kind in kinds
    ]
    return install, [
        sum(t.removal(plant, slot, kind) for t in terms if t.removal) for kind in kinds
    ]


def _installs(stops: list[Choices], slot: int) -> Iterator[tuple[int, int]]:
    """Yield the node at which each possible layer goes in, and its content as PlantEdges has it."""
    yield 0, 0
    for node, choices in enumerate(stops, 1):
        if choices.most_actions > 0:
            yield from ((node, 1 + catalyst) for catalyst in choices.catalysts(slot))


def _removals(stops: list[Choices], slot: int, tail: int, filled: bool) -> Iterator[int]:
    """Yield the nodes at which a stay can end. It cannot outlast required work in its slot."""
    for node, choices in enumerate(stops[tail:], tail + 1):
        fits = (choices.may_change if filled else choices.may_add) >> slot & 1
        if choices.most_actions > 0 and choices.allowed[slot] and fits:
            yield node
        if choices.most_actions < 0 or (choices.required and choices.required[slot]):
            return
    yield len(stops) + 1
