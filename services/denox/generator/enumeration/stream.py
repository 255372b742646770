"""The RPC Enumerate, which streams the schedules of several plants."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

from denox.api.convert.batches import write_batch
from denox.api.convert.plants import read_plants
from denox.api.convert.pool import is_pooled, read_pool
from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.enumeration import check_enumerate, exceeded_limit
from denox.generator.enumeration.counting import count_schedules
from denox.generator.enumeration.sequences import sequences
from denox.model.planning.timelines import OutagePool
from denox.model.plant import Plant
from denox.rpc.deadline import Deadline
from denox.v1.enumeration_pb2 import EnumerateRequest, EnumerateResponse
from denox.v1.schedule_pb2 import Timeline

PLANTS_AT_ONCE = 32  # limits memory: each holds a chunk of states for each of its outages

Responses = Iterator[EnumerateResponse]


def enumerate_schedules(request: EnumerateRequest, deadline: Deadline) -> Responses:
    check_enumerate(request)
    every = read_plants(request.fleet)
    plants = {index: every[index] for index in request.plants or range(len(every))}
    pool = read_pool(request.fleet) if is_pooled(request.fleet) else None
    count = count_schedules(plants, pool)
    if request.count_only:
        yield EnumerateResponse(count=count)
    elif complaint := exceeded_limit(count):
        raise InvalidRequestError([Problem("fleet", complaint)])
    else:
        yield from _in_turn(_of_plant(*numbered, pool, deadline) for numbered in plants.items())


def _in_turn(waiting: Iterator[Responses]) -> Responses:
    """Interleave the plants' responses, so that a caller who stops early has some of each."""
    turns = deque(islice(waiting, PLANTS_AT_ONCE))
    while turns:
        responses = turns.popleft()
        response = next(responses)
        turns.extend(islice(waiting, 1) if response.last else [responses])
        yield response


def _of_plant(index: int, plant: Plant, pool: OutagePool | None, deadline: Deadline) -> Responses:
    for timeline in pool.timelines(index) if pool else [()]:
        taken = tuple(pool.outages[n] for n in timeline) if pool else ()
        moved = plant.with_outages(taken + plant.tail_outages) if pool else plant
        for batch in sequences(moved, deadline):
            numbers = Timeline(outages=timeline) if pool else None
            yield EnumerateResponse(plant=index, timeline=numbers, schedules=write_batch(batch))
    yield EnumerateResponse(plant=index, last=True)
