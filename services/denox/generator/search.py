"""The priced search of one plant: walks that grow wider, on bounds that grow finer."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from denox.generator.choices import open_setpoints
from denox.generator.efforts import DEFAULT_MEMORY_MB, EFFORTS, Effort, room_for, within_memory
from denox.generator.finds import Finds
from denox.generator.first_bound import first_bound
from denox.generator.lumps import Classes, lump
from denox.generator.outlook import Outlook
from denox.generator.sieve import Sieve
from denox.generator.space import Space, spaces
from denox.generator.valuation import Valuation
from denox.generator.walk import Walk
from denox.model import limits
from denox.model.plant import Plant
from denox.model.timelines import OutagePool
from denox.serving.deadline import Deadline
from denox.v1.generator_pb2 import SearchRequest, SearchResult
from denox.wire.plants import read_plants

_FEW_LAYERS = 2


@dataclass
class _Part:
    """The schedules of one space at one setpoint."""

    setpoint: int
    valuation: Valuation
    memory_mb: float
    proven_below: float = -math.inf


class Task(NamedTuple):
    request: SearchRequest  # with one search, and only its plant
    pool: OutagePool | None = None
    memory_mb: float = DEFAULT_MEMORY_MB


def search(task: Task, deadline: Deadline) -> SearchResult:
    request = task.request
    (plant,), (asked,) = read_plants(request.fleet), request.searches
    finds = Finds(request, asked.ceiling if asked.HasField("ceiling") else math.inf)
    proven_below, complete = -math.inf, False
    if not deadline.expired:
        parts = _parts(plant, task)
        with suppress(TimeoutError):
            if plant.settings.max_layers_per_outage > _FEW_LAYERS:
                # A beam gets lost among so many choices, and good plans seldom need them.
                singly = replace(plant, settings=replace(plant.settings, max_layers_per_outage=1))
                _climb(_parts(singly, task), EFFORTS[:1], finds, deadline)
            _climb(parts, EFFORTS[: asked.effort + 1], finds, deadline)
        complete = all(part.proven_below >= finds.ceiling_for(part.valuation) for part in parts)
        proven_below = min((part.proven_below for part in parts), default=math.inf)
    if not complete:
        pooled = task.pool is not None
        proven_below = max(proven_below, first_bound(plant, request.prices, pooled=pooled))
    return finds.result(proven_below, complete)


def _parts(plant: Plant, task: Task) -> list[_Part]:
    (asked,) = task.request.searches
    return [
        _Part(
            setpoint, Valuation(space, plant.curves[setpoint], task.request.prices), task.memory_mb
        )
        for space in spaces(plant, asked, task.pool)
        for setpoint in open_setpoints(plant, asked.branches)
        if plant.curves[setpoint].target >= limits.least(max(plant.floor, plant.min_average))
    ]


def _climb(parts: list[_Part], efforts: Sequence[Effort], finds: Finds, deadline: Deadline) -> None:
    for effort in efforts:
        classes: dict[tuple[Space, int], list[Classes]] = {}
        for part in parts:
            if part.proven_below < finds.ceiling_for(part.valuation):
                with room_for(effort, deadline):
                    _advance(part, effort, classes, finds, deadline)


def _advance(
    part: _Part,
    effort: Effort,
    classes: dict[tuple[Space, int], list[Classes]],
    finds: Finds,
    deadline: Deadline,
) -> None:
    if deadline.expired:
        raise TimeoutError
    valuation, space = part.valuation, part.valuation.space
    lenses = valuation.lenses(tests=effort is not EFFORTS[0] and math.isinf(finds.ceiling))
    effort = within_memory(effort, space, len(lenses.offsets), part.memory_mb)
    if (space, effort.cells) not in classes:
        classes[space, effort.cells] = lump(space, effort.cells)
    outlook = Outlook(valuation, lenses, classes[space, effort.cells], effort.bands, deadline)
    for width in effort.widths:
        ceiling = finds.ceiling_for(valuation)
        if part.proven_below >= ceiling:
            return
        sieve = Sieve(ceiling, width)
        walked = Walk(outlook, sieve, finds.list_by, deadline).run()
        left_out = finds.add(part.setpoint, valuation, walked.finished, walked.trail)
        part.proven_below = max(part.proven_below, min(walked.proven_below, left_out))
