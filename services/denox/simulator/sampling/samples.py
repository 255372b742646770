"""The RPC RunSamples: runs a plan, or batches of schedules, through sampled scenarios."""

from collections.abc import Iterator
from functools import partial
from itertools import compress

import numpy as np

from denox.api.convert.batches import read_batch
from denox.api.convert.columns import extend_column
from denox.api.convert.fleets import setpoints_of
from denox.api.convert.plants import PlantReader
from denox.api.convert.samples import joined
from denox.api.convert.spreads import read_spreads
from denox.api.validate.risk import check_run_samples
from denox.kernel.scoring.batch import Scenarios, Scored
from denox.model import limits, periods
from denox.model.arrays import Flags, Floats
from denox.model.planning.schedules import Batch, LayerAction, Schedule
from denox.model.plant import Plant
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.rpc.threads import Threads
from denox.simulator.sampling.commitments import Commitment
from denox.simulator.sampling.scenarios import Draws, scenarios_of
from denox.v1 import fleet_pb2
from denox.v1.plan_pb2 import Limit
from denox.v1.simulator_pb2 import RunSamplesRequest, RunSamplesResponse

_RUNS_AT_ONCE = 4096  # limits the memory in use, however many samples are asked for
_TOTALS = ("cost_usd", "generation_mwh", "nox_removed_tons", "nox_inlet_tons")

# Each is a limit, its period if it has one, and whether each sample breaks it.
Violations = Iterator[tuple[str, str, Flags]]


def run_samples(
    request: RunSamplesRequest, threads: Threads, deadline: Deadline
) -> RunSamplesResponse:
    check_run_samples(request)
    reader, end = PlantReader(request.fleet), request.first_sample + request.samples
    ranges = [
        Draws(request.seed, request.series, first, min(_RUNS_AT_ONCE, end - first))
        for first in range(request.first_sample, end, _RUNS_AT_ONCE)
    ]
    if request.batches:
        count = partial(_failures, request, reader, ranges, deadline)
        failures = threads.map(count, range(len(request.batches)))
        return RunSamplesResponse(failures=[each for some in failures for each in some])
    return joined(threads.map(partial(_run_plan, reader, deadline), ranges))


def _failures(
    request: RunSamplesRequest,
    reader: PlantReader,
    ranges: list[Draws],
    deadline: Deadline,
    index: int,
) -> list[int]:
    """Count, for each schedule of one plant's batch, the scenarios in which it breaks a limit.

    Every schedule meets the same scenarios, so that the differences between them are not noise.
    """
    plant, batch = reader[index], read_batch(request.batches[index])
    spreads = read_spreads(request.fleet.plants[index], request.fleet.settings)
    commitment, failures = Commitment(plant), np.zeros(len(batch), np.int64)
    for draws in ranges:
        scenarios, step = scenarios_of(plant, spreads, draws), _RUNS_AT_ONCE // draws.size
        for first in range(0, len(batch), step):
            check_running(deadline)
            part = batch.part(first, first + step)
            each = Scenarios(*(np.repeat(drawn, len(part), axis=0) for drawn in scenarios))
            failed = commitment.score(part.repeated(draws.size), each).violations != 0
            failures[first : first + step] += failed.reshape(draws.size, -1).sum(axis=0)
    return list(failures.tolist())


def _run_plan(reader: PlantReader, deadline: Deadline, draws: Draws) -> RunSamplesResponse:
    """Run the fleet's own plan through one range of samples.

    Plants are added up in their order, so that a sample's figures are the same in any range.
    """
    fleet, response = reader.fleet, RunSamplesResponse()
    totals = {name: np.zeros(draws.size) for name in _TOTALS}
    shared = periods.limited(reader.periods)
    fleet_use = np.zeros((draws.size, len(shared)))
    counts = np.array([r.period.first_day < reader.settings.horizon_days for r in shared], bool)
    failed = np.zeros(draws.size, bool)
    for index, message in enumerate(fleet.plants):
        check_running(deadline)
        plant = reader[index]
        commitment = Commitment(plant)
        scenarios = scenarios_of(plant, read_spreads(message, fleet.settings), draws)
        scored = commitment.score(_own_plan(plant, draws.size), scenarios, [setpoints_of(message)])
        counts[[*map(commitment.can_recover, periods.limited(plant.fleet_periods))]] = False
        for name, total in totals.items():  # delays can leave a seasonal plant no hours at all
            total += np.nan_to_num(scored.figures[name])
        fleet_use += scored.fleet_use
        failed |= scored.violations != 0
        response.failures.append(int(np.count_nonzero(scored.violations)))
        for limit, period, violated in _plant_violations(commitment.plant, scored):
            if count := int(violated.sum()):
                response.breaches.add(plant=plant.name, limit=limit, period=period, samples=count)
    response.any_plant = int(failed.sum())
    in_periods = _period_violations([*compress(shared, counts)], fleet_use[:, counts])
    for limit, period, violated in (*_fleet_violations(fleet.settings, totals), *in_periods):
        failed |= violated
        response.breaches.add(limit=limit, period=period, samples=int(violated.sum()))
    response.any_limit = int(failed.sum())
    extend_column(response, "cost_usd", [totals["cost_usd"]])
    return response


def _own_plan(plant: Plant, times: int) -> Batch:
    work = [LayerAction(at, *w) for at, outage in enumerate(plant.outages) for w in outage.work]
    return Batch.of([Schedule(0, tuple(work))]).repeated(times)


def _plant_violations(plant: Plant, scored: Scored) -> Violations:
    for limit in limits.PLANT_LIMITS + limits.WORK_LIMITS:
        yield limit.id, "", scored.violations & 1 << Limit.Value(limit.id) != 0
    yield from _period_violations(periods.limited(plant.own_periods), scored.own_use)


def _period_violations(listed: list[periods.PeriodResource], use: Floats) -> Violations:
    for resource, used in zip(listed, use.T, strict=True):
        limit = limits.PERIOD_LIMITS[resource.kind]
        yield limit.id, resource.period.name, used > limits.most(resource.limit)


def _fleet_violations(settings: fleet_pb2.Settings, totals: dict[str, Floats]) -> Violations:
    given = {field.name: value for field, value in settings.ListFields()}
    for limit in limits.FLEET_LIMITS:
        if limit.field in given:
            yield limit.id, "", limit.is_broken(totals, given[limit.field])
