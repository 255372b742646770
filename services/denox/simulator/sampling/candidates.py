"""Runs a batch of one plant's candidate schedules through sampled scenarios."""

from collections.abc import Iterator, Sequence

import numpy as np

from denox.api.convert.spreads import Spreads
from denox.kernel.scoring.batch import Scenarios
from denox.model.arrays import Ints
from denox.model.planning.schedules import Batch, with_work
from denox.model.plant import Plant
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.simulator.sampling.commitments import Commitment
from denox.simulator.sampling.scenarios import RUNS_AT_ONCE, Draws, SetDelays, scenarios_of
from denox.simulator.sampling.supplies import Supply


class Candidates:
    """Every schedule meets the same scenarios, so that the differences between them are not noise.

    Work waits for the sets of the plant's own warehouse. Those of a shared one are taken to be on
    time, because they depend on the other plants' schedules.
    """

    def __init__(self, plant: Plant, spreads: Spreads, deadline: Deadline) -> None:
        self._plant, self._spreads, self._deadline = plant, spreads, deadline
        self._commitment = Commitment(plant)

    def failures(self, batch: Batch, ranges: Sequence[Draws]) -> list[int]:
        """Count, for each schedule, the scenarios in which it breaks a limit."""
        waits, failures = np.zeros(len(batch), bool), np.zeros(len(batch), np.int64)
        if self._plant.catalysts.items and not self._plant.module:
            takes = np.array(self._plant.catalysts.used_items)[batch.catalysts] >= 0
            waits[batch.owners[takes & (batch.outages < len(self._plant.horizon_outages))]] = True
        waiting, others = _only(batch, np.flatnonzero(waits)), _only(batch, np.flatnonzero(~waits))
        for draws in ranges:
            scenarios = scenarios_of(self._plant, self._spreads, draws)
            failures[~waits] += np.fromiter(self._as_listed(others, scenarios), np.int64)
            failures[waits] += np.fromiter(self._with_waits(waiting, scenarios, draws), np.int64)
        return list(failures.tolist())

    def _as_listed(self, batch: Batch, scenarios: Scenarios) -> Iterator[int]:
        samples = len(scenarios.hours_factors)
        for part in batch.parts(RUNS_AT_ONCE // samples):
            check_running(self._deadline)
            each = Scenarios(*(np.repeat(drawn, len(part), axis=0) for drawn in scenarios))
            failed = self._commitment.score(part.repeated(samples), each).violations != 0
            yield from failed.reshape(samples, -1).sum(axis=0)

    def _with_waits(self, batch: Batch, scenarios: Scenarios, draws: Draws) -> Iterator[int]:
        if not len(batch):
            return
        plant, spreads, commitment = self._plant, self._spreads, self._commitment
        delays = SetDelays(plant, spreads.set_delay_days, draws)
        for at, as_planned in enumerate(commitment.score(batch).violations.tolist()):
            check_running(self._deadline)
            supply = Supply({plant: with_work(plant.outages, batch.work_of(at))}, plant.arrivals)
            if supply.is_short:
                yield draws.size
                continue
            (execution,) = supply.execute([scenarios], [spreads.wait_days], delays)
            setpoints = plant.levels.names(int(batch.setpoints[at]))
            yield (execution.score(commitment, setpoints, as_planned).violations != 0).sum()


def _only(batch: Batch, schedules: Ints) -> Batch:
    if len(schedules) == len(batch):
        return batch
    kept = np.isin(batch.owners, schedules)
    work = batch.outages[kept], batch.slots[kept], batch.catalysts[kept], batch.changes[kept]
    return Batch(batch.setpoints[schedules], schedules.searchsorted(batch.owners[kept]), *work)
