"""Checks of a fleet's settings and catalysts, and through them of its plants."""

from collections.abc import Iterable, Sequence

from denox.api.cache import shared_key
from denox.api.convert.plants import PlantReader
from denox.api.convert.pool import is_pooled, window_days
from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList, is_longer
from denox.api.validate.fleet.curves import check_curves
from denox.api.validate.fleet.periods import check_periods
from denox.api.validate.fleet.plant import Context, Shape, check_plant
from denox.api.validate.wording import quoted
from denox.model.runs import runs
from denox.v1.fleet_pb2 import Fleet, Period, Settings

_ROOT: Path = ("fleet",)
_SETTINGS: Path = ("fleet", "settings")


def check_fleet(found: ProblemList, fleet: Fleet) -> list[Shape] | None:
    """What each plant's schedules may refer to, or None if the fleet is at fault."""
    if not fleet.ListFields():
        found.add((), "fleet", "A fleet is required.")
        return None
    before = len(found.problems)
    context = Context(fleet.settings, shared_key(fleet))
    if fleet.HasField("settings"):
        _check_settings(found, fleet.settings)
        context.horizon = _horizon(found, fleet.settings)
    else:
        found.add(_ROOT, "settings", "Settings are required.")
    if not fleet.plants:
        found.add(_ROOT, "plants", "A fleet needs at least one plant.")
    if not (
        found.count(_ROOT, "catalysts", len(fleet.catalysts), ranges.MAX_CATALYSTS, "catalysts")
        and found.count(_ROOT, "plants", len(fleet.plants), ranges.MAX_PLANTS, "plants")
    ):
        return None
    _check_catalysts(found, fleet, context)
    context.curves = check_curves(found, fleet)
    check_periods(found, _ROOT, fleet.periods, context.horizon)
    context.periods_per_mmbtu = any(period.max_nox_lb_per_mmbtu for period in fleet.periods)
    shapes = [
        check_plant(found, ("fleet", "plants", index), plant, context)
        for index, plant in enumerate(fleet.plants)
    ]
    if len(found.problems) == before:
        _check_that_all_run(found, fleet)
    return shapes if len(found.problems) == before else None


def check_pool_size(found: ProblemList, fleet: Fleet, shapes: Sequence[Shape] | None) -> None:
    """For the requests that search. `shapes` are those from check_fleet."""
    if shapes and is_pooled(fleet):
        outages = sum(shape.outages for shape in shapes)
        found.count(_SETTINGS, "outage_rule", outages, ranges.MAX_POOLED_OUTAGES, "pooled outages")


def _check_that_all_run(found: ProblemList, fleet: Fleet) -> None:
    """Outages alone leave each plant some day, but periods may take those too."""

    def idles(periods: Iterable[Period]) -> bool:
        return any(each.HasField("operating_pct") and not each.operating_pct for each in periods)

    all_idle = idles(fleet.periods)
    idling = [
        at for at, p in enumerate(fleet.plants) if all_idle or (p.periods and idles(p.periods))
    ]
    if idling:
        reader = PlantReader(fleet)
        for index in idling:
            if not any(runs(plant := reader[index])):
                complaint = f"Plant {quoted(plant.name)} never runs: its periods leave it no hours."
                found.add(("fleet", "plants", index), "operating_pct", complaint)


def _check_settings(found: ProblemList, settings: Settings) -> None:
    found.choices(_SETTINGS, settings, "policy", "objective", "change_rule", "outage_rule")
    found.numbers(_SETTINGS, settings, ranges.SETTINGS)
    least, most = window_days(settings)
    if least > most:
        found.add(
            _SETTINGS,
            "window_max_days" if settings.HasField("window_max_days") else "window_min_days",
            f"window_min_days, {least:,}, is above window_max_days, {most:,}.",
        )


def _horizon(found: ProblemList, settings: Settings) -> range:
    """The ordinals of its days; empty if it is at fault."""
    first, last = settings.horizon_start, settings.horizon_end
    start = found.day(_SETTINGS, "horizon_start", first)
    end = found.day(_SETTINGS, "horizon_end", last)
    if not (start and end):
        return range(0)
    if end <= start:
        found.add(_SETTINGS, "horizon_end", f"{last} is not after horizon_start, {first}.")
    elif is_longer(first, last, years=ranges.MAX_HORIZON_YEARS):
        years = ranges.MAX_HORIZON_YEARS
        found.add(_SETTINGS, "horizon_end", f"{last} is more than {years} years after {first}.")
        return range(0)
    return range(start, end)


def _check_catalysts(found: ProblemList, fleet: Fleet, context: Context) -> None:
    for index, catalyst in enumerate(fleet.catalysts):
        path = ("fleet", "catalysts", index)
        found.name(path, "catalyst", catalyst.catalyst, context.catalysts)
        if found.numbers(path, catalyst, ranges.CATALYST):
            context.most_activity_pct = max(context.most_activity_pct, catalyst.activity_pct)
            if catalyst.life_pct < context.least_life_pct:
                context.least_life_pct = catalyst.life_pct
                context.shortest_lived = catalyst.catalyst
