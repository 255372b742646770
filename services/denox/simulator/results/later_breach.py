"""Runs a plant on from the end of a horizon without a tail, until it could do work again."""

from collections.abc import Iterator
from operator import itemgetter

from denox.api.convert.next_run import NextRun
from denox.simulator.events.history import History
from denox.v1.plan_pb2 import LaterBreach, Plan, PlantPlan


def add_later_breach(scored: PlantPlan, history: History, run: NextRun) -> None:
    """Add the first limit that breaks in the run, if any does. It ages the history's layers."""
    plant, layers = history.plant, history.layers
    end_days = [*(segment.first_day for segment in run.segments[1:]), run.end_day]
    for segment, end_day in zip(run.segments, end_days, strict=True):
        if not (hours := (end_day - segment.first_day) * segment.hours_per_day):
            continue
        watch = history.watches[segment]
        span = layers.begin_span(segment, watch.mode, segment.first_day)
        layers.end_span(span, end_day)
        if crossings := watch.crossings(span, hours, sum(layers.rps)):
            hour, (limit, threshold, _) = min(crossings, key=itemgetter(0))
            day = plant.settings.end_day + segment.first_day + hour / segment.hours_per_day
            breach = LaterBreach(
                limit=limit,
                date=plant.settings.date_of(day).isoformat(),
                until_date=run.until.isoformat(),
                assumed=run.assumed,
                reason=threshold.words(plant, segment),
            )
            scored.later_breach.CopyFrom(breach)
            return


def end_warning(plan: Plan) -> Iterator[str]:
    """One warning for the whole fleet. It names the plant whose limit breaks first."""
    if not (breaking := [plant for plant in plan.plants if plant.HasField("later_breach")]):
        return
    first = min(breaking, key=lambda plant: plant.later_breach.date)
    breach, name = first.later_breach, first.plant
    who = f"plant {name} would break a limit on {breach.date}, before its next outage"
    if len(breaking) > 1:
        who = (
            f"{len(breaking)} plants would break a limit before their next outage. The first is "
            f"plant {name}, on {breach.date}"
        )
    yield (
        f"After the horizon, {who}: {breach.reason}. Set lookahead_years to plan and pay for those "
        "years too."
    )
