"""Passes the generator's batches to the simulator, still packed and several calls at a time."""

import copy
import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from functools import partial

from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder
from denox.rpc.deadline import Deadline
from denox.rpc.errors import DownstreamError
from denox.v1.enumeration_pb2 import EnumerateRequest, EnumerateResponse
from denox.v1.simulator_pb2 import ScoreRequest, Scores

_CALLS_IN_FLIGHT = 4
# Calls double in size, so that a short time limit still sees some of them end.
_FIRST_CALL_SCHEDULES, _MOST_CALL_SCHEDULES = 8_192, 65_536
MOST_CALL_BATCHES = 128

Scored = tuple[EnumerateResponse, Scores]


def scored_schedules(
    request: EnumerateRequest, backends: Backends, stop: Deadline
) -> Generator[Scored, None, None]:
    """Yield each batch with its scores, in order. At `stop`, or if closed, cancel all calls."""
    closed = threading.Event()
    backends = copy.copy(backends)
    backends.deadline = Deadline(backends.deadline.at, lambda: closed.is_set() or stop.expired)
    score = partial(_score, backends, TimelineFleetBuilder(request.fleet))
    in_flight: deque[Future[list[Scored]]] = deque()
    with ThreadPoolExecutor(_CALLS_IN_FLIGHT) as threads:
        try:
            with closing(backends.enumerate(request)) as responses:
                for some in _in_calls(responses):
                    in_flight.append(threads.submit(score, some))
                    while in_flight and (len(in_flight) == _CALLS_IN_FLIGHT or in_flight[0].done()):
                        yield from in_flight.popleft().result()
            while in_flight:
                yield from in_flight.popleft().result()
        except DownstreamError:
            if not stop.expired:
                raise
        finally:
            closed.set()


def _in_calls(responses: Iterator[EnumerateResponse]) -> Iterator[list[EnumerateResponse]]:
    """Group the batches into those of one call each."""
    some, schedules, wanted = [], 0, _FIRST_CALL_SCHEDULES
    for response in responses:
        some.append(response)
        schedules += len(response.schedules.setpoints)
        if schedules >= wanted or len(some) == MOST_CALL_BATCHES:
            yield some
            some, schedules, wanted = [], 0, min(2 * wanted, _MOST_CALL_SCHEDULES)
    if some:
        yield some


def _score(
    backends: Backends, builder: TimelineFleetBuilder, responses: list[EnumerateResponse]
) -> list[Scored]:
    """Score all batches in one call, in a fleet that has a plant for each of them."""
    filled = [response for response in responses if not response.last]
    request = ScoreRequest(
        fleet=builder.fleet_of((each.plant, tuple(each.timeline.outages)) for each in filled),
        batches=[response.schedules for response in filled],
    )
    scores = iter(backends.score_batches(request) if filled else ())
    return [(response, Scores() if response.last else next(scores)) for response in responses]
