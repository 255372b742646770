"""What is sampled of a plan with a tail: the part that today's decisions commit a plant to."""

from collections.abc import Sequence
from dataclasses import replace

from denox.kernel.scoring.batch import Scenarios, Scored, score_batch
from denox.model.periods import NOX_RATE, PeriodResource
from denox.model.planning.commitment import until_first_tail_outage
from denox.model.planning.schedules import Batch
from denox.model.plant import Plant, Setpoints


class Commitment:
    """Runs a plant until its first outage in the tail, however late a scenario makes that."""

    def __init__(self, whole: Plant) -> None:
        self.plant, self._in_horizon = until_first_tail_outage(whole), len(whole.horizon_outages)
        self._acts_again_on = None
        for outage in whole.tail_outages[:1]:
            # The outage is made to last, so that the run before it ends on any day and is the last.
            self._acts_again_on, end_day = outage.first_day, whole.settings.end_day
            self.plant = replace(
                self.plant,
                settings=replace(self.plant.settings, end_day=end_day),
                segments=whole.segments,
                outages=(*whole.horizon_outages, outage._replace(end_day=end_day, work=())),
            )

    def score(
        self, batch: Batch, scenarios: Scenarios | None = None, setpoints: Sequence[Setpoints] = ()
    ) -> Scored:
        """The batch and the scenarios are of the whole plant. Work in the tail is left out."""
        if not (kept := batch.outages < self._in_horizon).all():
            work = batch.outages[kept], batch.slots[kept], batch.catalysts[kept]
            batch = Batch(batch.setpoints, batch.owners[kept], *work, batch.changes[kept])
        if scenarios:
            delays = scenarios.delay_days[:, : len(self.plant.outages)]
            scenarios = scenarios._replace(delay_days=delays)
        return score_batch(self.plant, batch, scenarios, setpoints)

    def can_recover(self, resource: PeriodResource) -> bool:
        """Whether this is a period's rate that the plant could still lower after it acts again."""
        day = self._acts_again_on
        return resource.kind == NOX_RATE and day is not None and resource.period.end_day > day
