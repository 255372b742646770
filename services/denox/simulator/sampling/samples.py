"""Running a plan, or batches of schedules, through sampled futures."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from denox.api.convert.batches import read_batch
from denox.api.convert.columns import extend_column
from denox.api.convert.fleets import setpoints_of
from denox.api.convert.plants import PlantReader
from denox.api.convert.samples import joined
from denox.api.convert.spreads import read_spreads
from denox.api.validate.risk import check_run_samples
from denox.kernel.scoring.batch import Reactors, Scenarios
from denox.model import limits, periods
from denox.model.arrays import Flags, Floats
from denox.model.plant import Plant
from denox.model.schedules import Batch, LayerAction, Schedule
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.rpc.threads import Threads
from denox.simulator.sampling.scenarios import Draws, scenarios_of
from denox.v1 import fleet_pb2
from denox.v1.plan_pb2 import Limit
from denox.v1.simulator_pb2 import Breaches, RunSamplesRequest, RunSamplesResponse

_RUNS_AT_ONCE = 4096  # this, and not the samples asked for, sets the memory in use
_TOTALS = ("cost_usd", "generation_mwh", "nox_removed_tons", "nox_inlet_tons")

Broken = Iterator[tuple[str, str, Flags]]  # a limit, its period, and the samples that break it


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
    """Every schedule meets the same futures, so that their differences are not noise."""
    plant, batch = reader[index], read_batch(request.batches[index])
    spreads = read_spreads(request.fleet.plants[index], request.fleet.settings)
    setpoints = [plant.curves_of(n) for n in range(batch.setpoints.max(initial=0) + 1)]
    own, failures = periods.limited(plant.own_periods), np.zeros(len(batch), np.int64)
    for draws in ranges:
        scenarios, step = scenarios_of(plant, spreads, draws), _RUNS_AT_ONCE // draws.size
        for first in range(0, len(batch), step):
            check_running(deadline)
            part = batch.part(first, first + step)
            each = Scenarios(*(np.repeat(drawn, len(part), axis=0) for drawn in scenarios))
            reactors = Reactors(plant, setpoints, part.repeated(draws.size), own, (), each)
            broken = reactors.simulate().broken.reshape(draws.size, -1)
            failures[first : first + step] += np.count_nonzero(broken, axis=0)
    return list(failures.tolist())


def _run_plan(reader: PlantReader, deadline: Deadline, draws: Draws) -> RunSamplesResponse:
    """Plants are added up in their order, so a sample's figures are the same in any range."""
    fleet, response = reader.fleet, RunSamplesResponse()
    totals = {name: np.zeros(draws.size) for name in _TOTALS}
    shared = np.zeros((draws.size, len(periods.resources(reader.periods))))
    failed = np.zeros(draws.size, bool)
    for index, message in enumerate(fleet.plants):
        check_running(deadline)
        plant = reader[index]
        scenarios = scenarios_of(plant, read_spreads(message, fleet.settings), draws)
        reactors = _own_plan(plant, message, scenarios).simulate()
        for name, total in totals.items():  # delays can leave a seasonal plant no hours at all
            total += np.nan_to_num(reactors.figure(name))
        shared += reactors.resources[:, reactors.resources.shape[1] - shared.shape[1] :]
        failed |= reactors.broken != 0
        response.failures.append(int(np.count_nonzero(reactors.broken)))
        response.breaches.extend(
            _breaches(plant.name, *each) for each in _of_plant(reactors) if each[2].any()
        )
    response.any_plant = int(failed.sum())
    of_periods = _of_periods(reader.periods, shared)
    for limit, period, broken in (*_of_fleet(fleet.settings, totals), *of_periods):
        failed |= broken
        response.breaches.append(_breaches("", limit, period, broken))
    response.any_limit = int(failed.sum())
    extend_column(response, "cost_usd", [totals["cost_usd"]])
    return response


def _own_plan(plant: Plant, message: fleet_pb2.Plant, scenarios: Scenarios) -> Reactors:
    """The plant's own work and setpoints, once for each scenario."""
    work = tuple(
        LayerAction(at, *w) for at, outage in enumerate(plant.outages) for w in outage.work
    )
    batch = Batch.of([Schedule(0, work)]).repeated(len(scenarios.hours_factors))
    resources = periods.resources(plant.own_periods), periods.resources(plant.fleet_periods)
    return Reactors(
        plant, [plant.curves_named(*setpoints_of(message))], batch, *resources, scenarios
    )


def _of_plant(reactors: Reactors) -> Broken:
    for limit in limits.PLANT_LIMITS + limits.WORK_LIMITS:
        yield limit.id, "", reactors.broken & 1 << Limit.Value(limit.id) != 0
    yield from _of_periods(reactors.plant.own_periods, reactors.resources)


def _of_periods(listed: tuple[periods.Period, ...], sums: Floats) -> Broken:
    for at, resource in enumerate(periods.resources(listed)):
        if resource.limit < np.inf:
            broken = sums[:, at] > limits.most(resource.limit)
            yield limits.PERIOD_LIMITS[resource.kind].id, resource.period.name, broken


def _of_fleet(settings: fleet_pb2.Settings, totals: dict[str, Floats]) -> Broken:
    given = {field.name: value for field, value in settings.ListFields()}
    for limit in limits.FLEET_LIMITS:
        if limit.field in given:
            yield limit.id, "", limit.is_broken(totals, given[limit.field])


def _breaches(plant: str, limit: str, period: str, broken: Flags) -> Breaches:
    return Breaches(plant=plant, limit=limit, period=period, samples=int(broken.sum()))
