"""Runs a plant on from the end of a horizon without a tail, until it could do work again."""

from collections.abc import Iterator
from itertools import pairwise
from operator import itemgetter

from denox.api.convert.next_run import NextRun
from denox.simulator.events.crossings import Watches
from denox.simulator.events.history import Crossing, History
from denox.v1.plan_pb2 import LaterBreach, Plan


def crosses_a_limit(history: History) -> bool:
    return any(type(subject) is Crossing for _, _, subject in history.events)


def later_breach(history: History, run: NextRun) -> LaterBreach | None:
    """The first limit that breaks in the run. It ages the history's layers."""
    plant, layers = history.plant, history.layers
    watches, edges = Watches(plant, history.setpoints), [s.first_day for s in run.segments]
    for segment, (day, end_day) in zip(run.segments, pairwise([*edges, run.end_day]), strict=True):
        if not (hours := (end_day - day) * segment.hours_per_day):
            continue
        watch = watches[segment]
        span = layers.begin_span(segment, watch.mode, day)
        layers.end_span(span, end_day)
        if crossings := watch.crossings(span, hours, sum(layers.rps)):
            hour, (limit, threshold, _) = min(crossings, key=itemgetter(0))
            days_in = plant.settings.end_day + day + hour / segment.hours_per_day
            return LaterBreach(
                limit=limit,
                date=plant.settings.date_of(days_in).isoformat(),
                until_date=run.until.isoformat(),
                assumed=run.assumed,
                reason=threshold.words(plant, segment),
            )
    return None


def end_warning(plan: Plan) -> Iterator[str]:
    """One warning for the whole fleet. It names the plant whose limit breaks first."""
    if not (breaking := [plant for plant in plan.plants if plant.HasField("later_breach")]):
        return
    first = min(breaking, key=lambda plant: plant.later_breach.date)
    breach, name = first.later_breach, first.plant
    who = (
        f"{len(breaking)} plants would break a limit before their next outage, first plant {name}"
        if len(breaking) > 1
        else f"plant {name} would break a limit before its next outage,"
    )
    yield (
        f"After the horizon, {who} on {breach.date}: {breach.reason}. Set lookahead_years to plan "
        "and pay for those years too."
    )
