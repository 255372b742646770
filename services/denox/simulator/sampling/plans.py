"""Runs the plan that a fleet holds through sampled scenarios."""

from collections.abc import Iterator
from functools import partial
from itertools import compress

import numpy as np

from denox.api.convert.columns import extend_column
from denox.api.convert.fleets import setpoints_of
from denox.api.convert.plants import PlantReader, work_message
from denox.api.convert.spreads import read_spreads
from denox.api.convert.stock import has_stock
from denox.kernel.scoring.batch import Scored
from denox.model import limits, periods
from denox.model.arrays import Flags, Floats
from denox.model.planning.schedules import Batch, LayerAction, Schedule
from denox.model.plant import Plant
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.rpc.threads import Threads
from denox.simulator.events.membership import warehouses_of
from denox.simulator.sampling.commitments import Commitment
from denox.simulator.sampling.scenarios import RUNS_AT_ONCE, Draws, SetDelays, scenarios_of
from denox.simulator.sampling.supplies import Execution, Supply
from denox.v1 import fleet_pb2
from denox.v1.plan_pb2 import LIMIT_STOCK, Limit
from denox.v1.simulator_pb2 import RunSamplesResponse

_TOTALS = ("cost_usd", "generation_mwh", "nox_removed_tons", "nox_inlet_tons")
_STOCK = Limit.Name(LIMIT_STOCK)
_STARTS_AT_ONCE = 4_000_000  # samples times the outages of plants that share warehouses
_PLANTS_AT_ONCE = 32  # whose results are held until they are added up

# Each is a limit, its period if it has one, and whether each sample breaks it.
Violations = Iterator[tuple[str, str, Flags]]
_ScoredPlant = tuple[Commitment, Scored, Execution | None]


class SampledPlan:
    def __init__(self, reader: PlantReader, deadline: Deadline) -> None:
        self._reader, self._fleet, self._deadline = reader, reader.fleet, deadline
        self._messages = {message.plant: message for message in self._fleet.plants}
        self._supplies: dict[str, Supply] = {}  # by the name of a plant whose work may wait
        self._lacks_shared_sets, outages = False, 1
        for plants, arrivals in warehouses_of(reader) if has_stock(self._fleet) else ():
            check_running(deadline)
            if (supply := Supply({plant: plant.outages for plant in plants}, arrivals)).takes_sets:
                self._supplies |= {plant.name: supply for plant in plants}
                self._lacks_shared_sets |= supply.is_short and bool(plants[0].module)
                outages += sum(len(plant.outages) for plant in plants if plant.module)
        self.samples_at_once = max(1, min(RUNS_AT_ONCE, _STARTS_AT_ONCE // outages))

    def run(self, draws: Draws, threads: Threads) -> RunSamplesResponse:
        """Plants are added up in their order, so a sample's figures are the same in any range."""
        reader, response = self._reader, RunSamplesResponse()
        totals = {name: np.zeros(draws.size) for name in _TOTALS}
        shared = periods.limited(reader.periods)
        fleet_use = np.zeros((draws.size, len(shared)))
        counts = np.array([r.period.first_day < reader.settings.horizon_days for r in shared], bool)
        failed, late = np.zeros(draws.size, bool), np.zeros((2, draws.size), bool)
        for commitment, scored, execution in self._scored_plants(draws, threads):
            plant = commitment.plant
            counts[[*map(commitment.can_recover, periods.limited(plant.fleet_periods))]] = False
            for name, total in totals.items():  # delays can leave a seasonal plant no hours at all
                total += np.nan_to_num(scored.figures[name])
            fleet_use += scored.fleet_use
            failed |= scored.violations != 0
            _add_breaches(response, plant, scored)
            if execution:
                late |= _add_late_work(response, execution)
        response.any_plant = int(failed.sum())
        response.any_delayed, response.any_cancelled = late.sum(axis=1).tolist()
        in_periods = _period_violations([*compress(shared, counts)], fleet_use[:, counts])
        short = [(_STOCK, "", np.ones(draws.size, bool))] * self._lacks_shared_sets
        in_totals = _fleet_violations(self._fleet.settings, totals)
        for limit, period, violated in (*in_totals, *in_periods, *short):
            failed |= violated
            response.breaches.add(limit=limit, period=period, samples=int(violated.sum()))
        response.any_limit = int(failed.sum())
        extend_column(response, "cost_usd", [totals["cost_usd"]])
        return response

    def _scored_plants(self, draws: Draws, threads: Threads) -> Iterator[_ScoredPlant]:
        executions: dict[str, Execution] = {}  # a warehouse's plants get theirs all at once
        plants = range(len(self._fleet.plants))
        size = _PLANTS_AT_ONCE if threads.cores > 1 and not self._supplies else 1
        for first in plants[::size]:
            score = partial(self._scored_plant, draws, executions)
            yield from threads.map(score, plants[first : first + size])

    def _scored_plant(
        self, draws: Draws, executions: dict[str, Execution], index: int
    ) -> _ScoredPlant:
        check_running(self._deadline)
        message = self._fleet.plants[index]
        plant, setpoints = self._reader[index], setpoints_of(message)
        commitment, planned = Commitment(plant), _own_plan(plant)
        if not (supply := self._supplies.get(plant.name)):
            scenarios = scenarios_of(plant, read_spreads(message, self._fleet.settings), draws)
            batch = planned.repeated(draws.size)
            return commitment, commitment.score(batch, scenarios, [setpoints]), None
        if plant.name not in executions:
            executions |= self._execute(supply, draws)
        execution = executions.pop(plant.name)
        as_planned = int(commitment.score(planned, None, [setpoints]).violations[0])
        scored = execution.score(commitment, setpoints, as_planned)
        scored.violations[:] |= (supply.is_short and not plant.module) << LIMIT_STOCK
        return commitment, scored, execution

    def _execute(self, supply: Supply, draws: Draws) -> dict[str, Execution]:
        names = [plant.name for plant in supply.plants]
        spreads = [read_spreads(self._messages[name], self._fleet.settings) for name in names]
        drawn = [scenarios_of(*each, draws) for each in zip(supply.plants, spreads, strict=True)]
        delays = SetDelays(supply.plants[0], spreads[0].set_delay_days, draws)
        executions = supply.execute(drawn, [each.wait_days for each in spreads], delays)
        return dict(zip(names, executions, strict=True))


def _own_plan(plant: Plant) -> Batch:
    work = [LayerAction(at, *w) for at, outage in enumerate(plant.outages) for w in outage.work]
    return Batch.of([Schedule(0, tuple(work))])


def _add_breaches(response: RunSamplesResponse, plant: Plant, scored: Scored) -> None:
    response.failures.append(int(np.count_nonzero(scored.violations)))
    for limit, period, violated in _plant_violations(plant, scored):
        if count := int(violated.sum()):
            response.breaches.add(plant=plant.name, limit=limit, period=period, samples=count)


def _add_late_work(response: RunSamplesResponse, execution: Execution) -> Flags:
    """Returns whether any of the plant's work is delayed, and whether any is cancelled."""
    late = np.zeros((2, len(execution.scenarios.hours_factors)), bool)
    for job, fate in execution.fates.items():
        if job.uses:
            late |= [fate.delayed, ~fate.done]
            response.late_work.add(
                plant=job.plant.name,
                date=job.plant.settings.date_of(job.day).isoformat(),
                work=work_message(job.plant, job.work),
                delayed=int(fate.delayed.sum()),
                cancelled=int((~fate.done).sum()),
            )
    return late


def _plant_violations(plant: Plant, scored: Scored) -> Violations:
    for limit in (*(each.id for each in limits.PLANT_LIMITS + limits.WORK_LIMITS), _STOCK):
        yield limit, "", scored.violations & 1 << Limit.Value(limit) != 0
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
