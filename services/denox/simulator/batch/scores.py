"""The RPC Score: the figures and violations of batches of schedules, from the kernel."""

from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from denox.api.convert.batches import read_batch
from denox.api.convert.columns import extend_column
from denox.api.convert.plants import PlantReader
from denox.kernel.scoring.batch import score_batch
from denox.model import stock
from denox.model.planning.changes import changed_outages
from denox.model.planning.schedules import Batch
from denox.model.plant import Plant
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.rpc.threads import Threads
from denox.v1.plan_pb2 import LIMIT_STOCK
from denox.v1.simulator_pb2 import ScoreRequest, ScoreResponse, Scores

# The schedules in one call of the kernel. Smaller chunks spend longer in Python, and larger ones
# outgrow the processor's cache.
_CHUNK = 4096


class _Chunk(NamedTuple):
    number: int  # of its batch in the request
    plant: Plant
    batch: Batch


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
        parts, scores = [columns for _, columns in pairs], response.scores[number]
        for name in parts[0]:
            extend_column(scores, name, [columns[name] for columns in parts])
    for number, plant, batch in chunks if request.trace else ():
        from denox.simulator.results.trace import batch_traces  # a plain solve never loads it

        check_running(deadline)
        response.scores[number].traces.extend(batch_traces(plant, batch))
    return response


def _score(request: ScoreRequest, deadline: Deadline, chunk: _Chunk) -> dict[str, NDArray[Any]]:
    """Return the chunk's columns, by their names in Scores."""
    check_running(deadline)
    scored = score_batch(chunk.plant, chunk.batch)
    columns = {**scored.figures, "violations": scored.violations, "period_shares": scored.fleet_use}
    if not request.fleet.settings.lookahead_years:
        del columns["total_usd"]
    if request.fleet.settings.change_penalty_usd:
        columns["changed_outages"] = changed_outages(chunk.plant.horizon_outages, chunk.batch)
    if chunk.plant.catalysts.items:
        moves, count = stock.moves_of(chunk.plant, chunk.batch), len(chunk.batch)
        if chunk.plant.module:
            columns.update(
                move_counts=np.bincount(moves.owners, minlength=count), moves=moves.numbers
            )
        else:
            is_short = stock.own_limits(chunk.plant).are_exceeded(moves, count)
            columns["violations"] = scored.violations | is_short.astype(np.int64) << LIMIT_STOCK
    return columns
