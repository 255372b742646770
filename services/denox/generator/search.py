"""The priced search of one plant: walks that grow wider, on bounds that grow finer."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from denox.generator.choices import open_setpoints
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


class Effort(NamedTuple):
    cells: int  # of the bound, at each stop
    bands: int
    widths: tuple[int, ...]  # labels kept at each stop, for each walk


EFFORTS = (
    Effort(256, 64, (150,)),
    Effort(2_500, 128, (100, 2_000)),
    Effort(25_000, 256, (300, 12_000)),
    Effort(160_000, 512, (1_000, 50_000)),
    Effort(700_000, 1024, (3_000, 200_000)),
    Effort(2_500_000, 1024, (10_000, 600_000)),
)
# These two keep a search within about 1.5 GB.
_MOST_TABLE_ENTRIES = 120_000_000
_MOST_LABELS = 8_000_000

_FEW_LAYERS = 2


@dataclass
class _Part:
    """The schedules of one space at one setpoint."""

    setpoint: int
    valuation: Valuation
    proven_below: float = -math.inf


class Task(NamedTuple):
    request: SearchRequest  # with one search, and only its plant
    pool: OutagePool | None = None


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
        _Part(setpoint, Valuation(space, plant.curves[setpoint], task.request.prices))
        for space in spaces(plant, asked, task.pool)
        for setpoint in open_setpoints(plant, asked.branches)
        if plant.curves[setpoint].target >= limits.least(max(plant.floor, plant.min_average))
    ]


def _climb(parts: list[_Part], efforts: Sequence[Effort], finds: Finds, deadline: Deadline) -> None:
    for effort in efforts:
        classes: dict[Space, list[Classes]] = {}
        for part in parts:
            if part.proven_below < finds.ceiling_for(part.valuation):
                _advance(part, effort, classes, finds, deadline)


def _advance(
    part: _Part,
    effort: Effort,
    classes: dict[Space, list[Classes]],
    finds: Finds,
    deadline: Deadline,
) -> None:
    if deadline.expired:
        raise TimeoutError
    valuation, space = part.valuation, part.valuation.space
    lenses = valuation.lenses(tests=effort is not EFFORTS[0] and math.isinf(finds.ceiling))
    stops = space.routes.end
    if space not in classes:
        tables = stops * (2 if space.plant.settings.max_layers_per_outage > 1 else 1)
        classes[space] = lump(space, min(effort.cells, _MOST_TABLE_ENTRIES // (5 * tables)))
    outlook = Outlook(valuation, lenses, classes[space], effort.bands, deadline)
    for width in effort.widths:
        ceiling = finds.ceiling_for(valuation)
        if part.proven_below >= ceiling:
            return
        sieve = Sieve(ceiling, min(width, _MOST_LABELS // stops))
        walked = Walk(outlook, sieve, finds.list_by, deadline).run()
        left_out = finds.add(part.setpoint, valuation, walked.finished, walked.trail)
        part.proven_below = max(part.proven_below, min(walked.proven_below, left_out))
