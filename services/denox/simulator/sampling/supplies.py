"""The work that one warehouse supplies, as it turns out in each scenario, for the kernel."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from denox.kernel.scoring.batch import Scenarios, Scored
from denox.model.calendar import Outage
from denox.model.limits import WORK_LIMITS
from denox.model.planning.schedules import Batch
from denox.model.plant import Arrival, Plant, Setpoints
from denox.simulator.events.warehouse import Job, Warehouse, jobs_of
from denox.simulator.sampling.commitments import Commitment
from denox.simulator.sampling.late_sets import Calendar, Fate, LateSets
from denox.simulator.sampling.scenarios import SetDelays
from denox.v1.plan_pb2 import Limit

_WORK_RULES = sum(1 << Limit.Value(limit.id) for limit in WORK_LIMITS)


class Execution(NamedTuple):
    """One plant's scenarios with the waits for sets in them, and what becomes of its work."""

    scenarios: Scenarios
    fates: dict[Job, Fate]  # by date

    def score(self, commitment: Commitment, setpoints: Setpoints, as_planned: int) -> Scored:
        """`as_planned` are the plan's violations, from which the rules on work are taken.

        Cancelling a change passes over an older layer, but that is not the plan's fault.
        """
        samples, fates = len(self.scenarios.hours_factors), self.fates.values()
        done = np.array([fate.done for fate in fates], bool).reshape(-1, samples).T
        changes = np.array([fate.is_change for fate in fates], bool).reshape(-1, samples).T
        owners, jobs = done.nonzero()
        rows = np.array([(job.outage, *job.work[:2]) for job in self.fates], np.int32)
        outages, slots, catalysts = rows.reshape(-1, 3).T[:, jobs]
        batch = Batch(np.zeros(samples, np.int32), owners, outages, slots, catalysts, changes[done])
        scored = commitment.score(batch, self.scenarios, [setpoints])
        return scored._replace(
            violations=scored.violations & ~_WORK_RULES | as_planned & _WORK_RULES
        )


class Supply:
    """A warehouse with the horizon's work of its plants. Work in the tail is only a forecast."""

    def __init__(self, work: Mapping[Plant, Sequence[Outage]], arrivals: Sequence[Arrival]) -> None:
        self._jobs = {
            plant: [*jobs_of(plant, outages[: len(plant.horizon_outages)])]
            for plant, outages in work.items()
        }
        self.plants = list(work)
        self._planned = Warehouse((job for jobs in self._jobs.values() for job in jobs), arrivals)
        self.takes_sets = any(job.uses for job in self._planned.jobs)
        # Whether it falls short even if all goes as planned.
        self.is_short = not self.plants[0].settings.tail_only and any(
            stay.added_day is None for stay in self._planned.stays
        )

    def execute(
        self, drawn: Sequence[Scenarios], wait_days: Sequence[float], delays: SetDelays
    ) -> list[Execution]:
        """The arguments, like the result, have an entry for each of its plants."""
        calendars = {
            plant: Calendar(plant, scenarios.delay_days, days)
            for plant, scenarios, days in zip(self.plants, drawn, wait_days, strict=True)
        }
        fates = LateSets(self._planned, calendars, delays).fates
        return [
            Execution(
                scenarios._replace(delay_days=calendars[plant].delay_days),
                {job: fates[job] for job in self._jobs[plant]},
            )
            for plant, scenarios in zip(self.plants, drawn, strict=True)
        ]
