"""The RPC RunSamples: runs a plan, or batches of schedules, through sampled scenarios."""

from denox.api.convert.batches import read_batch
from denox.api.convert.plants import PlantReader
from denox.api.convert.samples import joined
from denox.api.convert.spreads import read_spreads
from denox.api.validate.risk import check_run_samples
from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads
from denox.simulator.sampling.candidates import Candidates
from denox.simulator.sampling.plans import SampledPlan
from denox.simulator.sampling.scenarios import RUNS_AT_ONCE, Draws
from denox.v1.simulator_pb2 import RunSamplesRequest, RunSamplesResponse


def run_samples(
    request: RunSamplesRequest, threads: Threads, deadline: Deadline
) -> RunSamplesResponse:
    check_run_samples(request)
    fleet, reader = request.fleet, PlantReader(request.fleet)
    if not request.batches:
        plan = SampledPlan(reader, deadline)
        ranges = _ranges(request, plan.samples_at_once)
        for_plants = Threads(max(1, threads.cores // len(ranges)))  # the cores that ranges leave
        return joined(threads.map(lambda draws: plan.run(draws, for_plants), ranges))

    def count(index: int) -> list[int]:
        spreads, batch = read_spreads(fleet.plants[index], fleet.settings), request.batches[index]
        candidates = Candidates(reader[index], spreads, deadline)
        return candidates.failures(read_batch(batch), _ranges(request, RUNS_AT_ONCE))

    failures = threads.map(count, range(len(request.batches)))
    return RunSamplesResponse(failures=[each for some in failures for each in some])


def _ranges(request: RunSamplesRequest, size: int) -> list[Draws]:
    end = request.first_sample + request.samples
    return [
        Draws(request.seed, request.series, first, min(size, end - first))
        for first in range(request.first_sample, end, size)
    ]
