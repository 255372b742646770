"""The edges of the flow model (section 4.2 of the dissertation).

An edge is one stay of a layer in a slot, from the node at which it goes in to that at which it
comes out. The nodes are the horizon's start, the outages, and the end of the horizon or its tail.
"""

from collections.abc import Iterator
from itertools import accumulate

from denox.api.convert.plants import read_plants
from denox.api.validate.flow import check_edges
from denox.generator.choices import choices_at
from denox.kernel.labeling.graphs import Choices
from denox.model import costs
from denox.model.plant import Plant
from denox.model.runs import Span, runs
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
    found, every_run = PlantEdges(), runs(plant)
    stops = [choices_at(plant, outage, at) for at, outage in enumerate(plant.outages)]
    columns = [(found.cost_usd, *_node_prices(plant, every_run, plant.settings.horizon_days))]
    if plant.settings.end_day > plant.settings.horizon_days:
        columns.append((found.total_usd, *_node_prices(plant, every_run, plant.settings.end_day)))
    for slot in range(len(plant.slots)):
        install_usd, removal_usd = _work_prices(plant, slot)
        for tail, content in _installs(stops, slot):
            filled = bool(content or plant.slots.filled[slot])
            for head in _removals(stops, slot, tail, filled):
                put_in, taken_out = install_usd[content], removal_usd[content] * filled
                found.slots.append(slot)
                found.tails.append(tail)
                found.heads.append(head)
                found.contents.append(content)
                found.install_usd.append(put_in)
                found.removal_usd.append(taken_out)
                for column, usd_until, discounts in columns:
                    work_usd = put_in * discounts[tail] + taken_out * discounts[head]
                    column.append(work_usd + filled * (usd_until[head] - usd_until[tail]))
                found.rp.append(plant.slots.rp[slot, content])
                found.decay_per_hour.append(plant.slots.rate[slot, content])
    return found


def _node_prices(
    plant: Plant, every_run: list[list[Span]], end_day: int
) -> tuple[list[float], list[float]]:
    """For each node, a layer's cost in the hours until it, and the worth of a dollar of work there.

    Neither counts anything from `end_day` on.
    """
    run_usd = (
        sum(
            span.paid_hours * costs.total_rates(plant, span.segment).per_layer_hour
            for span in run
            if span.first_day < end_day
        )
        for run in every_run
    )
    days = (outage.first_day for outage in plant.outages)
    discounts = (costs.discount(plant, day) * (day < end_day) for day in days)
    return [0.0, *accumulate(run_usd)], [0.0, *discounts, 0.0]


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
