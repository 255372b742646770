"""How another plan differs from the one explained."""

from collections.abc import Iterator, Sequence

from denox.api.convert.fleets import outages_in_horizon, setpoints_of, with_plants
from denox.api.convert.plants import read_plants
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.core.columns import Column
from denox.optimizer.core.plans import with_schedule
from denox.v1.explanation_pb2 import DatedWork, PlantChange
from denox.v1.fleet_pb2 import Fleet, Plant


def dated_work(fleet: Fleet, plant: Plant) -> list[DatedWork]:
    """In the order of a schedule's pieces."""
    return [
        DatedWork(start_date=outage.start_date, work=work)
        for outage in outages_in_horizon(plant, fleet.settings)
        for work in outage.work
    ]


def changes(baseline: Baseline, plan: Sequence[Column]) -> Iterator[PlantChange]:
    fleet = baseline.problem.fleet
    for index, (old, new) in enumerate(zip(baseline.plan, plan, strict=True)):
        if old.schedule == new.schedule:
            continue
        before, after = baseline.planned.plants[index], with_schedule(fleet, index, new.schedule)
        work_before, work_after = dated_work(fleet, before), dated_work(fleet, after)
        change = PlantChange(
            plant=before.plant,
            dropped=[piece for piece in work_before if piece not in work_after],
            added=[piece for piece in work_after if piece not in work_before],
        )
        if after.setpoint != before.setpoint:
            change.setpoint = after.setpoint
        if (in_season := setpoints_of(after)[1]) != setpoints_of(before)[1]:
            (model,) = read_plants(with_plants(fleet, [after]))
            if len(model.setpoints) > model.levels.size:
                change.season_setpoint = in_season
        if new.schedule.timeline != old.schedule.timeline:
            change.outage_dates.extend(outage.start_date for outage in after.outages)
        yield change
