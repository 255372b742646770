"""Scoring batches of schedules."""

from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from numpy.typing import NDArray

from denox.api.convert.batches import read_batch
from denox.api.convert.columns import extend_column
from denox.api.convert.plants import PlantReader
from denox.kernel.scoring.batch import FIGURES, Reactors
from denox.model import periods
from denox.model.changes import changed_outages
from denox.model.plant import Plant
from denox.model.schedules import Batch
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.rpc.threads import Threads
from denox.v1.plan_pb2 import Trace
from denox.v1.simulator_pb2 import ScoreRequest, ScoreResponse, Scores

# Schedules in one simpy run. Fewer spend longer in Python, and more in waiting for memory.
_CHUNK = 4096


class _Chunk(NamedTuple):
    number: int  # of its batch
    plant: Plant
    batch: Batch


class _Scored(NamedTuple):
    columns: dict[str, NDArray[Any]]  # by their names in Scores
    traces: list[Trace]


def score(request: ScoreRequest, threads: Threads, deadline: Deadline) -> ScoreResponse:
    reader, chunks = PlantReader(request.fleet), []
    for number, message in enumerate(request.batches):
        plant = reader[number]
        chunks += [_Chunk(number, plant, part) for part in read_batch(message).parts(_CHUNK)]
    scoring = partial(_score, request, deadline)
    # Small batches spend their time in Python, where threads only get in each other's way.
    large = sum(len(chunk.batch) for chunk in chunks) > _CHUNK / 8 * len(chunks)
    scored = threads.map(scoring, chunks) if large else map(scoring, chunks)
    response = ScoreResponse(scores=[Scores()] * len(request.batches))
    for number, pairs in groupby(zip(chunks, scored, strict=True), lambda pair: pair[0].number):
        parts, scores = [part for _, part in pairs], response.scores[number]
        for name in parts[0].columns:
            extend_column(scores, name, [part.columns[name] for part in parts])
        scores.traces.extend(trace for part in parts for trace in part.traces)
    return response


def _score(request: ScoreRequest, deadline: Deadline, chunk: _Chunk) -> _Scored:
    check_running(deadline)
    _, plant, batch = chunk
    setpoints = [plant.curves_of(number) for number in range(batch.setpoints.max() + 1)]
    own, fleet = periods.limited(plant.own_periods), periods.limited(plant.fleet_periods)
    reactors = Reactors(plant, setpoints, batch, own, fleet).simulate()
    # Turned into columns now, while the figures are in the processor's cache.
    columns = dict(zip(FIGURES, reactors.figures.T.copy(), strict=True))
    columns["violations"] = reactors.broken
    if fleet:
        columns["period_shares"] = reactors.resources[:, len(own) :]
    if request.fleet.settings.change_penalty_usd:
        columns["changed_outages"] = changed_outages(plant.outages, batch)
    if not request.trace:
        return _Scored(columns, [])
    from denox.simulator.results.trace import batch_traces

    return _Scored(columns, batch_traces(plant, batch))
