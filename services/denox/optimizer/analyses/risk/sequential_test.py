"""A sequential test of whether schedules break their limits rarely enough to be called safe.

Samples are drawn in growing stages, and only for the schedules that are still undecided.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from denox.api.convert.batches import write_schedules
from denox.api.convert.fleets import with_plants
from denox.api.validate.risk import DEFAULT_SAMPLES
from denox.optimizer.analyses.risk.assessment import RUNS_PER_CALL
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet
from denox.v1.simulator_pb2 import RunSamplesRequest

# The final check draws from its own series, so it is not biased by what the search selected.
SEARCH_SERIES, CHECK_SERIES = 1, 2
_MIN_FAILURES = 100  # expected in the full sample, for a schedule that is only just safe
_EARLY_SIGMAS = 3.0  # a count of failures this far from the threshold decides early
_SHORT_RUNS, _LONG_RUNS = (32, 256), (1024, 4096, 20_000)  # total samples after each stage


@dataclass
class Candidate:
    """A schedule that is within its plant's limits if all goes as planned.

    It also stands for those that differ from it only in the tail, as their risk is the same.
    """

    plant: int
    column: Column
    samples: int = 0
    failures: int = 0
    safe: bool | None = None  # None while undecided


class SequentialTest:
    def __init__(self, fleet: Fleet, confidence_pct: float, backends: Backends) -> None:
        self._fleet, self._backends = fleet, backends
        self._risk = (100 - confidence_pct) / 100
        self.samples = max(DEFAULT_SAMPLES, round(_MIN_FAILURES / self._risk))
        self._stages = [0, *_SHORT_RUNS, *(n for n in _LONG_RUNS if n < self.samples), self.samples]

    def is_safe(self, failures: float, samples: int) -> bool | None:
        """None if these samples are too few to tell, which the full sample never is."""
        expected = self._risk * samples
        if samples == self.samples:
            return failures <= expected + 1e-6
        margin = 1 + _EARLY_SIGMAS * math.sqrt(expected * (1 - self._risk))
        return failures < expected if abs(failures - expected) > margin else None

    def decide(
        self, queues: Mapping[int, Sequence[Candidate]], stop: Deadline, wanted: int = 1
    ) -> None:
        """Find the first `wanted` safe candidates of each queue. Raises TimeoutError at `stop`."""
        self.screen(queues, stop, wanted)
        # Long runs start at the front of a queue: once enough pass, the rest need no samples.
        while due := [c for q in queues.values() for c in islice(_undecided(q, wanted), wanted)]:
            self._advance(due, stop)

    def screen(
        self, queues: Mapping[int, Sequence[Candidate]], stop: Deadline, wanted: int
    ) -> None:
        """Like `decide`, but with short runs only, which leave borderline candidates undecided."""
        # The number taken from the front of each queue doubles, until enough of them have passed.
        front = wanted
        while due := [c for q in queues.values() for c in islice(_unscreened(q, wanted), front)]:
            for samples in _SHORT_RUNS:
                self._advance([c for c in due if c.safe is None and c.samples < samples], stop)
            front *= 2

    def _advance(self, candidates: list[Candidate], stop: Deadline) -> None:
        """Run the next stage of samples for each candidate."""
        stages = [
            (first, end, [candidate for candidate in candidates if candidate.samples == first])
            for first, end in pairwise(self._stages)
        ]
        for first, end, due in stages:
            size = max(1, RUNS_PER_CALL // (end - first))
            parts = (due[at : at + size] for at in range(0, len(due), size))
            calls = [self._request(part, first, end) for part in parts]
            counts = (n for each in self._backends.run_samples(calls, stop) for n in each.failures)
            for candidate, failures in zip(due, counts, strict=True):
                candidate.samples, candidate.failures = end, candidate.failures + failures
                candidate.safe = self.is_safe(candidate.failures, end)

    def _request(self, candidates: list[Candidate], first: int, end: int) -> RunSamplesRequest:
        """The candidates of one plant must be adjacent, so that the counts come back in order."""
        by_plant: dict[int, list[Candidate]] = {}
        for candidate in candidates:
            by_plant.setdefault(candidate.plant, []).append(candidate)
        return RunSamplesRequest(
            fleet=with_plants(self._fleet, (self._fleet.plants[plant] for plant in by_plant)),
            series=SEARCH_SERIES,
            first_sample=first,
            samples=end - first,
            batches=[
                write_schedules([c.column.schedule for c in some]) for some in by_plant.values()
            ],
        )


def _undecided(queue: Sequence[Candidate], wanted: int) -> Iterator[Candidate]:
    """The undecided candidates that come before the first `wanted` safe ones."""
    for candidate in queue:
        if candidate.safe is None:
            yield candidate
        elif candidate.safe and not (wanted := wanted - 1):
            return


def _unscreened(queue: Sequence[Candidate], wanted: int) -> Iterator[Candidate]:
    return (c for c in _undecided(queue, wanted) if c.samples < _SHORT_RUNS[-1])
