"""Check a fleet: its settings and catalysts here, and its other parts in the modules below."""

from collections.abc import Iterable, Sequence
from datetime import date

from denox.api.cache import shared_key
from denox.api.convert.plants import PlantReader
from denox.api.convert.pool import is_pooled, window_days
from denox.api.convert.tail import tail_end
from denox.api.fields.tables import MAX_LOOKAHEAD_YEARS
from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList, is_longer
from denox.api.validate.fleet.curves import check_curves
from denox.api.validate.fleet.loads import check_loads
from denox.api.validate.fleet.periods import check_periods, is_per_mmbtu
from denox.api.validate.fleet.plant import FleetContext, PlantSizes, check_plant
from denox.api.validate.fleet.stock import check_stock
from denox.api.validate.wording import quoted
from denox.model.runs import runs
from denox.v1.fleet_pb2 import Fleet, Period, Settings

_ROOT: Path = ("fleet",)
_SETTINGS: Path = ("fleet", "settings")


def check_fleet(found: ProblemList, fleet: Fleet) -> list[PlantSizes] | None:
    """Check the whole fleet. Return the sizes of each plant, or None if the fleet is invalid."""
    if not fleet.ListFields():
        found.add((), "fleet", "A fleet is required.")
        return None
    before = len(found.problems)
    context = FleetContext(fleet.settings, shared_key(fleet), bool(fleet.loads))
    if fleet.HasField("settings"):
        _check_settings(found, fleet.settings)
        context.horizon = _horizon(found, fleet.settings)
        context.with_tail = _with_tail(found, fleet.settings, context.horizon)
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
    check_periods(found, _ROOT, fleet, context.with_tail)
    check_loads(found, _ROOT, fleet)
    check_stock(found, _ROOT, fleet)
    context.stations_per_mmbtu = {each.station for each in fleet.periods if is_per_mmbtu(each)}
    sizes = [
        check_plant(found, ("fleet", "plants", index), plant, context)
        for index, plant in enumerate(fleet.plants)
    ]
    if len(found.problems) == before:
        _check_that_all_run(found, fleet)
    return sizes if len(found.problems) == before else None


def check_pool_size(found: ProblemList, fleet: Fleet, sizes: Sequence[PlantSizes] | None) -> None:
    """Check that there are few enough pooled outages to search. Takes check_fleet's result."""
    if sizes and is_pooled(fleet):
        outages = sum(plant.outages - plant.in_tail for plant in sizes)
        found.count(_SETTINGS, "outage_rule", outages, ranges.MAX_POOLED_OUTAGES, "pooled outages")


def _check_that_all_run(found: ProblemList, fleet: Fleet) -> None:
    """Check that periods with an operating_pct of 0 leave each plant some hours of running."""

    def idles(periods: Iterable[Period]) -> bool:
        return any(each.HasField("operating_pct") and not each.operating_pct for each in periods)

    all_idle = idles(fleet.periods)
    reader = None  # converting the fleet is slow, and few fleets need it
    for index, plant in enumerate(fleet.plants):
        if all_idle or (plant.periods and idles(plant.periods)):
            reader = reader or PlantReader(fleet)
            if all(span.segment.in_tail for run in runs(reader[index]) for span in run):
                why = f"Plant {quoted(plant.plant)} never runs: its periods leave it no hours."
                found.add(("fleet", "plants", index), "operating_pct", why)


def _check_settings(found: ProblemList, settings: Settings) -> None:
    found.choices(_SETTINGS, settings)
    found.numbers(_SETTINGS, settings, ranges.SETTINGS)
    least, most = window_days(settings)
    if least > most:
        field = "window_max_days" if settings.HasField("window_max_days") else "window_min_days"
        why = f"window_min_days, {least:,}, is above window_max_days, {most:,}."
        found.add(_SETTINGS, field, why)


def _horizon(found: ProblemList, settings: Settings) -> range:
    """Check the horizon. Return the ordinals of its days, or an empty range if it is invalid."""
    first, last = settings.horizon_start, settings.horizon_end
    start = found.day(_SETTINGS, "horizon_start", first)
    end = found.day(_SETTINGS, "horizon_end", last)
    if not (start and end):
        return range(0)
    if end <= start:
        found.add(_SETTINGS, "horizon_end", f"{last} is not after horizon_start, {first}.")
    elif is_longer(first, last, years=(years := ranges.MAX_HORIZON_YEARS)):
        found.add(_SETTINGS, "horizon_end", f"{last} is more than {years} years after {first}.")
        return range(0)
    return range(start, end)


def _with_tail(found: ProblemList, settings: Settings, horizon: range) -> range:
    """Return the ordinals of the days of the horizon and its tail, or an empty range."""
    if not horizon or settings.lookahead_years > MAX_LOOKAHEAD_YEARS:
        return range(0)
    end = date.fromisoformat(tail_end(settings))
    if end.year > ranges.LAST_YEAR:
        found.add(_SETTINGS, "lookahead_years", f"The tail would end after {ranges.LAST_YEAR}.")
        return range(0)
    return range(horizon.start, end.toordinal())


def _check_catalysts(found: ProblemList, fleet: Fleet, context: FleetContext) -> None:
    """Check the catalysts, and record their names and extremes in the context."""
    for index, catalyst in enumerate(fleet.catalysts):
        path = ("fleet", "catalysts", index)
        found.name(path, "catalyst", catalyst.catalyst, context.catalysts)
        for field in ("uses", "leaves"):
            if item := getattr(catalyst, field):
                found.name(path, field, item, set())
        if not (catalyst.HasField("activity_pct") or catalyst.HasField("k0_m_per_h")):
            found.add(path, "activity_pct", "A value is required.")
        if found.numbers(path, catalyst, ranges.CATALYST):
            context.valid_catalysts.append(catalyst)
            if catalyst.life_pct < context.least_life_pct:
                context.least_life_pct = catalyst.life_pct
                context.shortest_lived = catalyst.catalyst
