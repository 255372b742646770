"""Check the requests that sample scenarios: Risk and RunSamples."""

from denox.api.validate.collector import ProblemList, collecting
from denox.api.validate.fleet import check_fleet
from denox.api.validate.ranges import Range
from denox.api.validate.schedules import check_batches
from denox.v1.risk_pb2 import RiskRequest
from denox.v1.simulator_pb2 import RunSamplesRequest

DEFAULT_SAMPLES = 10_000
MAX_SAMPLES = 1_000_000
MAX_RUNS = 200_000_000  # samples times plants, or times schedules


def check_risk(request: RiskRequest) -> None:
    with collecting() as found:
        check_fleet(found, request.fleet)
        if found.numbers((), request, [Range("samples", 1, MAX_SAMPLES)]):
            _check_runs(found, request.samples or DEFAULT_SAMPLES, len(request.fleet.plants))


def check_run_samples(request: RunSamplesRequest) -> None:
    with collecting() as found:
        sizes, batches = check_fleet(found, request.fleet), request.batches
        plants, schedules = len(request.fleet.plants), sum(len(b.setpoints) for b in batches)
        if found.numbers((), request, [Range("samples", 1, MAX_SAMPLES, required=True)]):
            _check_runs(found, request.samples, schedules or plants)
        if batches:
            check_batches(found, batches, request.fleet, sizes)


def _check_runs(found: ProblemList, samples: int, each: int) -> None:
    """Check the total work, where each of the samples runs `each` plants or schedules."""
    if samples * each > MAX_RUNS:
        runs = f"{samples:,} samples make {samples * each:,} runs of a plant"
        advice = f"Ask for {MAX_RUNS // each:,} or fewer."
        found.add((), "samples", f"{runs}, more than the limit of {MAX_RUNS:,}. {advice}")
