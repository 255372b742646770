"""A sequential test of whether schedules break their limits rarely enough to be called safe.

Samples are drawn in growing stages, and only for the schedules that are still undecided.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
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
_STAGES = 32, 96, 256, 1024, 4096, 20_000  # total samples after each
_SCREENING_FAILURES = 20  # screening ends with the first stage in which so many are expected
_SCREENING_SLACK = 2  # failures by which a screened schedule must be worse than an unsafe one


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
    history: dict[int, int] = field(default_factory=dict)  # the failures, by the samples so far


Queues = Mapping[int, Sequence[Candidate]]  # each plant's candidates, the best first


class SequentialTest:
    """The methods that run samples raise TimeoutError at `stop`."""

    def __init__(self, fleet: Fleet, confidence_pct: float, backends: Backends) -> None:
        self._fleet, self._backends = fleet, backends
        self._risk = (100 - confidence_pct) / 100
        self.samples = max(DEFAULT_SAMPLES, round(_MIN_FAILURES / self._risk))
        self._stages = [0, *(n for n in _STAGES if n < self.samples), self.samples]
        self._screening = next(n for n in self._stages if n * self._risk >= _SCREENING_FAILURES)
        # By plant and number of samples: the fewest failures of a schedule that proved unsafe.
        self._too_many: dict[tuple[int, int], int] = {}

    def is_safe(self, failures: float, samples: int) -> bool | None:
        """None if these samples are too few to tell, which the full sample never is."""
        expected = self._risk * samples
        if samples == self.samples:
            return failures <= expected + 1e-6
        margin = 1 + _EARLY_SIGMAS * math.sqrt(expected * (1 - self._risk))
        return failures < expected if abs(failures - expected) > margin else None

    def may_be_safe(self, candidate: Candidate) -> bool:
        """Whether it is safe, or has been screened and is still undecided."""
        if candidate.safe is None:
            return candidate.samples >= self._screening and not self._fails_too_often(candidate)
        return candidate.safe

    def looks_safe(self, candidate: Candidate) -> bool:
        """Whether it may be safe, and has so far failed no more often than is allowed."""
        return self.may_be_safe(candidate) and candidate.failures <= self._risk * candidate.samples

    def reject(self, candidate: Candidate) -> None:
        """Call it unsafe, and with it the plant's undecided schedules that fail as often.

        Hundreds of schedules can share their weakest stretch. They fail in the same scenarios, so
        a short run tells that they are no better, where each alone would need the full sample.
        This can pass over a safe schedule, but never accepts one.
        """
        candidate.safe = False
        for samples, failures in candidate.history.items():
            if samples >= self._screening:
                key = candidate.plant, samples
                too_many = failures + _SCREENING_SLACK * (samples == self._screening)
                self._too_many[key] = min(too_many, self._too_many.get(key, too_many))

    def screen(self, queues: Queues, stop: Deadline, wanted: int = 1) -> None:
        """Make short runs until `wanted` candidates of each queue look safe."""
        # The number taken from the front of each queue doubles, until enough of them have passed.
        front = wanted
        while due := [
            c for q in queues.values() for c in islice(self._unscreened(q, wanted), front)
        ]:
            while due := [c for c in due if c.safe is None and c.samples < self._screening]:
                self._advance(due, stop)
            front *= 2

    def decide(self, queues: Queues, stop: Deadline, wanted: int = 1) -> None:
        """Find the first `wanted` safe candidates of each queue."""
        self._run_fronts(queues, stop, wanted, lambda _: True)

    def decide_clear_cases(self, queues: Queues, stop: Deadline) -> None:
        """Find each queue's first candidate that is found safe by one stage after screening."""
        most = next((n for n in self._stages if n > self._screening), self.samples)
        self._run_fronts(queues, stop, 1, lambda c: self.looks_safe(c) and c.samples < most)

    def _run_fronts(
        self, queues: Queues, stop: Deadline, wanted: int, is_worth_it: Callable[[Candidate], bool]
    ) -> None:
        """Long runs start at the front of a queue: once enough pass, the rest need no samples."""
        while queues:
            self.screen(queues, stop, wanted)
            fronts = {}
            for plant, queue in queues.items():
                undecided = self._undecided(queue, wanted, lambda c: bool(c.safe))
                due = (c for c in undecided if c.samples < self._screening or is_worth_it(c))
                fronts[plant] = list(islice(due, wanted))
            self._advance([candidate for front in fronts.values() for candidate in front], stop)
            queues = {plant: queues[plant] for plant, front in fronts.items() if front}

    def _undecided(
        self, queue: Sequence[Candidate], wanted: int, passes: Callable[[Candidate], bool]
    ) -> Iterator[Candidate]:
        """The undecided candidates, up to the last of the first `wanted` that pass."""
        for candidate in queue:
            if candidate.safe is None and self._fails_too_often(candidate):
                candidate.safe = False
            if candidate.safe is None:
                yield candidate
            if passes(candidate) and not (wanted := wanted - 1):
                return

    def _unscreened(self, queue: Sequence[Candidate], wanted: int) -> Iterator[Candidate]:
        undecided = self._undecided(queue, wanted, self.looks_safe)
        return (candidate for candidate in undecided if candidate.samples < self._screening)

    def _fails_too_often(self, candidate: Candidate) -> bool:
        key = candidate.plant, candidate.samples
        return candidate.failures >= self._too_many.get(key, math.inf)

    def count_failures(
        self, candidates: list[Candidate], series: int, first: int, end: int, stop: Deadline
    ) -> list[int]:
        """Run a range of samples. The candidates of one plant must be adjacent."""
        size = max(1, RUNS_PER_CALL // (end - first))
        parts = (candidates[at : at + size] for at in range(0, len(candidates), size))
        calls = [self._request(part, series, first, end) for part in parts]
        return [n for each in self._backends.run_samples(calls, stop) for n in each.failures]

    def _advance(self, candidates: list[Candidate], stop: Deadline) -> None:
        """Run the next stage of samples for each candidate."""
        stages = [
            (first, end, [candidate for candidate in candidates if candidate.samples == first])
            for first, end in pairwise(self._stages)
        ]
        for first, end, due in stages:
            counts = self.count_failures(due, SEARCH_SERIES, first, end, stop)
            for candidate, failures in zip(due, counts, strict=True):
                candidate.samples, candidate.failures = end, candidate.failures + failures
                candidate.history[end] = candidate.failures
                candidate.safe = self.is_safe(candidate.failures, end)
                if candidate.safe is False:
                    self.reject(candidate)

    def _request(
        self, candidates: list[Candidate], series: int, first: int, end: int
    ) -> RunSamplesRequest:
        by_plant: dict[int, list[Candidate]] = {}
        for candidate in candidates:
            by_plant.setdefault(candidate.plant, []).append(candidate)
        return RunSamplesRequest(
            fleet=with_plants(self._fleet, (self._fleet.plants[plant] for plant in by_plant)),
            series=series,
            first_sample=first,
            samples=end - first,
            batches=[
                write_schedules([c.column.schedule for c in some]) for some in by_plant.values()
            ],
        )
