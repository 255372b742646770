"""Checks of a fleet's settings and catalysts, and through them of its plants."""

from denox.v1.fleet_pb2 import Fleet, Settings
from denox.wire.checks import limits
from denox.wire.checks.fields import Findings, Path
from denox.wire.checks.plant import Context, Shape, check_plant
from denox.wire.pool import window_days

_ROOT: Path = ("fleet",)
_SETTINGS: Path = ("fleet", "settings")


def check_fleet(found: Findings, fleet: Fleet) -> list[Shape] | None:
    """What each plant's schedules may refer to, or None if the fleet is at fault."""
    if not fleet.ListFields():
        found.add((), "fleet", "A fleet is required.")
        return None
    before = len(found.problems)
    context = Context()
    if fleet.HasField("settings"):
        _check_settings(found, fleet.settings)
        context.horizon = _horizon(found, fleet.settings)
    else:
        found.add(_ROOT, "settings", "Settings are required.")
    if not fleet.plants:
        found.add(_ROOT, "plants", "A fleet needs at least one plant.")
    if not (
        found.count(_ROOT, "catalysts", len(fleet.catalysts), limits.MAX_CATALYSTS, "catalysts")
        and found.count(_ROOT, "plants", len(fleet.plants), limits.MAX_PLANTS, "plants")
    ):
        return None
    _check_catalysts(found, fleet, context)
    shapes = [
        check_plant(found, ("fleet", "plants", index), plant, context)
        for index, plant in enumerate(fleet.plants)
    ]
    return shapes if len(found.problems) == before else None


def _check_settings(found: Findings, settings: Settings) -> None:
    found.choices(_SETTINGS, settings, "policy", "objective", "change_rule", "outage_rule")
    found.numbers(_SETTINGS, settings, limits.SETTINGS)
    least, most = window_days(settings)
    if least > most:
        found.add(
            _SETTINGS,
            "window_max_days" if settings.HasField("window_max_days") else "window_min_days",
            f"window_min_days, {least:,}, is above window_max_days, {most:,}.",
        )


def _horizon(found: Findings, settings: Settings) -> range:
    """The ordinals of its days; empty if it is at fault."""
    first, last = settings.horizon_start, settings.horizon_end
    start = found.day(_SETTINGS, "horizon_start", first)
    end = found.day(_SETTINGS, "horizon_end", last)
    if not (start and end):
        return range(0)
    if end <= start:
        found.add(_SETTINGS, "horizon_end", f"{last} is not after horizon_start, {first}.")
    elif (int(last[:4]) - limits.MAX_HORIZON_YEARS, last[4:]) > (int(first[:4]), first[4:]):
        years = limits.MAX_HORIZON_YEARS
        found.add(_SETTINGS, "horizon_end", f"{last} is more than {years} years after {first}.")
        return range(0)
    return range(start, end)


def _check_catalysts(found: Findings, fleet: Fleet, context: Context) -> None:
    for index, catalyst in enumerate(fleet.catalysts):
        path = ("fleet", "catalysts", index)
        found.name(path, "catalyst", catalyst.catalyst, context.catalysts)
        if found.numbers(path, catalyst, limits.CATALYST):
            context.most_activity_pct = max(context.most_activity_pct, catalyst.activity_pct)
            if catalyst.life_pct < context.least_life_pct:
                context.least_life_pct = catalyst.life_pct
                context.shortest_lived = catalyst.catalyst
